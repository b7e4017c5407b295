#include "bindings/common.hpp"
#include "text/records.hpp"

namespace rca {
namespace {

// Codes, starts and lines have 32 bits, and none of them can outgrow the count of bytes.
constexpr size_t kMaxBytes = INT32_MAX / 2;

// Returns the distinct cells, each followed by a zero byte; the records; and, if
// a quote is left open, the line and the column of its cell. Stops past `max_cells`.
py::tuple call_split_records(const py::iterable& pieces, char delimiter, size_t max_cells) {
  require(delimiter != '"' && delimiter != '\n', "invalid delimiter");
  RecordSplitter splitter(delimiter);
  size_t n_bytes = 0;
  for (const py::handle piece : pieces) {
    require(py::isinstance<py::bytes>(piece), "expected bytes");
    const auto text = piece.cast<std::string_view>();
    n_bytes += text.size();
    require(!text.empty() && text.back() == '\n' && n_bytes <= kMaxBytes,
            "expected whole lines, of under a gigabyte in all");
    const bool is_sound = run_kernel(1, py::none(), [&](Team&) { return splitter.feed(text); });
    if (!is_sound || splitter.records.codes.size() > max_cells) break;
  }
  py::object open_quote = py::none();
  if (splitter.is_in_quotes())
    open_quote = py::make_tuple(splitter.first_line(), splitter.n_open_cells() + 1);
  Records& records = splitter.records;
  return py::make_tuple(py::bytes(splitter.cells.joined()), to_array(std::move(records.codes)),
                        to_array(std::move(records.starts)), to_array(std::move(records.lines)),
                        open_quote);
}

}  // namespace

void bind_text(py::module_& module) { module.def("split_records", call_split_records); }

}  // namespace rca
