#include "bindings/common.hpp"
#include "factor/codes.hpp"
#include "factor/deflated_table.hpp"
#include "factor/lanczos.hpp"

namespace rca {
namespace {

// A sparse table that is checked once and then serves many products.
class Products {
 public:
  Products(CsrArrays<double> arrays, size_t n_threads, py::object progress)
      : arrays_(std::move(arrays)),
        table_(csr_view(arrays_, true)),
        n_threads_(n_threads),
        progress_(std::move(progress)) {}

  Array<double> times(const Array<double>& array) const {
    const MatrixView<double> y = block(array, table_.columns);
    return product(table_.rows, y.columns,
                   [&](SparseTable& table, double* out) { table.times(y, out); });
  }

  Array<double> transposed_times(const Array<double>& array) const {
    const MatrixView<double> x = block(array, table_.rows);
    return product(table_.columns, x.columns,
                   [&](SparseTable& table, double* out) { table.transposed_times(x, out); });
  }

  Array<double> squares_times(const Array<double>& array) const {
    const double* const y = optional_weights(array, table_.columns);
    return product(table_.rows, 1,
                   [&](SparseTable& table, double* out) { table.squares_times(y, out); });
  }

  Array<double> transposed_squares_times(const Array<double>& array) const {
    const double* const x = optional_weights(array, table_.rows);
    return product(table_.columns, 1, [&](SparseTable& table, double* out) {
      table.transposed_squares_times(x, out);
    });
  }

  Array<double> gram(const Array<double>& weights) const {
    const double* const data = optional_weights(weights, table_.rows);
    return product(
        table_.columns, table_.columns,
        [&](SparseTable& table, double* out) { table.gram(data, out); }, progress_);
  }

  py::tuple eigenpairs(const Array<double>& weights, const Array<double>& scales,
                       const Array<double>& centre, size_t count) const {
    const size_t m = table_.columns;
    require(count >= 1 && count < m && 16 * count + 200 < m,
            "too many eigenpairs for an iterative solver");
    const CentredGram matrix{table_, optional_weights(weights, table_.rows),
                             optional_weights(scales, m), optional_weights(centre, m)};
    const Eigenpairs found = run_kernel(
        n_threads_, progress_, [&](Team& team) { return leading_eigenpairs(matrix, count, team); });
    return py::make_tuple(Array<double>(count, found.values.data()),
                          Array<double>({m, count}, found.vectors.data()), found.converged);
  }

  Array<int8_t> search_signs(const Array<double>& left_array, const Array<double>& right_array,
                             size_t n_starts, uint64_t seed, double seconds) const {
    const MatrixView<double> left = block(left_array, table_.rows),
                             right = block(right_array, table_.columns);
    require(left.columns == right.columns && n_starts >= 1 && table_.columns >= 1,
            "invalid search");
    return to_array(run_kernel(n_threads_, py::none(), [&](Team& team) {
      return search_deflated(table_, left, right, {{}, n_starts, seed}, Deadline(seconds), team);
    }));
  }

 private:
  static MatrixView<double> block(const Array<double>& array, size_t n_rows) {
    const MatrixView<double> view = matrix_view(array);
    require(view.rows == n_rows, "the block does not match the table");
    return view;
  }

  template <class Fill>
  Array<double> product(size_t n_rows, size_t n_columns, Fill fill,
                        const py::object& progress = py::none()) const {
    return to_array(run_kernel(n_threads_, progress,
                               [&](Team& team) {
                                 Buffer<double> out(n_rows * n_columns);
                                 SparseTable table(table_, team);
                                 fill(table, out.data());
                                 return out;
                               }),
                    {n_rows, n_columns});
  }

  const CsrArrays<double> arrays_;
  const CsrView<double> table_;
  const size_t n_threads_;
  const py::object progress_;
};

py::object to_object(std::optional<Codes> found) {
  if (!found) return py::none();
  return py::make_tuple(to_array(std::move(found->codes)), to_array(std::move(found->firsts)));
}

template <class Offset>
py::object call_code_texts(const Array<Offset>& offsets, const Array<uint8_t>& bytes,
                           const std::optional<Array<uint8_t>>& validity, uint32_t first_bit) {
  const Offset *const first = offsets.data(), *const end = first + offsets.size();
  require(first < end && *first >= 0 && end[-1] <= bytes.size() &&
              never_falls(first, offsets.size()) &&
              (!validity || offsets.size() - 1 + first_bit <= 8 * validity->size()),
          "the offsets do not match the text");
  const size_t count = offsets.size() - 1;
  return to_object(code_texts<Offset>(
      {first, count, bytes.data(), validity ? validity->data() : nullptr, first_bit}));
}

py::object call_code_cells(const py::array& cells) {
  const size_t bytes = cells.itemsize();
  if (cells.ndim() != 1 || (bytes != 1 && bytes != 2 && bytes != 4 && bytes != 8))
    return py::none();
  return to_object(
      code_cells(static_cast<const char*>(cells.data()), cells.size(), cells.strides(0), bytes));
}

template <class Code>
bool holds_codes(const py::array& array, size_t count, size_t limit) {
  return py::isinstance<Array<Code>>(array) && static_cast<size_t>(array.size()) == count &&
         all_below(py::reinterpret_borrow<Array<Code>>(array), limit);
}

py::tuple call_stack_codes(const std::vector<std::pair<py::array, Array<int32_t>>>& coded,
                           size_t n_rows) {
  require(!coded.empty(), "expected a column");
  std::vector<CodedColumn> columns;
  for (const auto& [codes, targets] : coded) {
    require(holds_codes<int16_t>(codes, n_rows, targets.size()) ||
                holds_codes<int32_t>(codes, n_rows, targets.size()),
            "expected a code with a target for each row");
    columns.push_back({codes.data(), static_cast<size_t>(codes.itemsize()), targets.data()});
  }
  Indicator table =
      run_kernel(1, py::none(), [&](Team& team) { return stack_codes(columns, n_rows, team); });
  const size_t count = table.starts[n_rows];
  return py::make_tuple(to_array(std::move(table.indices), {count}),
                        to_array(std::move(table.starts)));
}

}  // namespace

void bind_factor(py::module_& module) {
  py::class_<Products>(module, "Products")
      .def(py::init<CsrArrays<double>, size_t, py::object>())
      .def("times", &Products::times)
      .def("transposed_times", &Products::transposed_times)
      .def("squares_times", &Products::squares_times)
      .def("transposed_squares_times", &Products::transposed_squares_times)
      .def("gram", &Products::gram)
      .def("eigenpairs", &Products::eigenpairs)
      .def("search_signs", &Products::search_signs);
  module.def("code_cells", call_code_cells);
  module.def("code_texts", call_code_texts<int32_t>);
  module.def("code_texts", call_code_texts<int64_t>);
  module.def("stack_codes", call_stack_codes);
}

}  // namespace rca
