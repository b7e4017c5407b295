#include "bindings/common.hpp"
#include "text/file_splitter.hpp"

namespace rca {
namespace {

// Codes, starts and lines have 32 bits, and none of them can outgrow the count of bytes.
constexpr size_t kMaxBytes = INT32_MAX;

template <class Code>
py::tuple finished(FileSplitter& splitter, size_t n_threads) {
  FileRecords<Code> records =
      run_kernel(n_threads, py::none(), [&](Team& team) { return splitter.finish<Code>(team); });
  return py::make_tuple(py::bytes(splitter.cells().joined()), to_array(std::move(records.codes)),
                        to_array(std::move(records.starts)), to_array(std::move(records.lines)),
                        splitter.open_quote());
}

// Returns the distinct cells, each followed by a zero byte; the records' codes, starts and lines;
// and the place of a quote that is left open. It stops once it is past `max_cells`.
py::tuple call_split_records(const py::iterable& pieces, char delimiter, size_t max_cells,
                             size_t n_threads) {
  require(delimiter != '"' && delimiter != '\n' && delimiter != '\r', "invalid delimiter");
  FileSplitter splitter(delimiter);
  size_t n_bytes = 0;
  bool goes_on = true;
  for (const py::handle piece : pieces) {
    require(py::isinstance<py::bytes>(piece), "expected bytes");
    const auto text = piece.cast<std::string_view>();
    n_bytes += text.size();
    require(n_bytes < kMaxBytes, "expected under two gigabytes");
    goes_on = run_kernel(n_threads, py::none(), [&](Team& team) {
      return splitter.feed(text, team) && splitter.n_cells() <= max_cells;
    });
    if (!goes_on) break;
  }
  if (goes_on) run_kernel(1, py::none(), [&](Team& team) { return splitter.feed_last_line(team); });
  return splitter.cells().size() <= 256 ? finished<uint8_t>(splitter, n_threads)
                                        : finished<int32_t>(splitter, n_threads);
}

}  // namespace

void bind_text(py::module_& module) { module.def("split_records", call_split_records); }

}  // namespace rca
