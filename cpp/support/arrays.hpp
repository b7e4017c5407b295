// The array types that kernels take and keep.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <numeric>
#include <vector>

namespace rca {

// A row-major matrix that someone else owns.
template <class T>
struct MatrixView {
  const T* data;
  size_t rows, columns;

  const T* row(size_t i) const { return data + i * columns; }
  MatrixView slice(size_t first, size_t count) const { return {row(first), count, columns}; }
};

// Compressed sparse rows that someone else owns. Indices rise within a row.
template <class T>
struct CsrView {
  size_t rows, columns;
  const int64_t* starts;
  const int32_t* indices;
  const T* values;

  size_t nonzeros() const { return starts[rows]; }
};

template <class T>
struct Csr {
  size_t columns = 0;
  std::vector<int64_t> starts{0};
  std::vector<int32_t> indices;
  std::vector<T> values;

  size_t rows() const { return starts.size() - 1; }
  CsrView<T> view() const {
    return {rows(), columns, starts.data(), indices.data(), values.data()};
  }
};

template <class T>
Csr<T> transpose(CsrView<T> matrix);

// Gives whole cache lines, so that vector loads never straddle two and threads never share one.
template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr size_t kLine = 64;

  LineAllocator() = default;
  template <class U>
  LineAllocator(const LineAllocator<U>&) {}

  T* allocate(size_t count) {
    const size_t bytes = (count * sizeof(T) + kLine - 1) / kLine * kLine;
    return static_cast<T*>(::operator new(bytes, std::align_val_t{kLine}));
  }
  void deallocate(T* pointer, size_t) { ::operator delete(pointer, std::align_val_t{kLine}); }
  bool operator==(const LineAllocator&) const { return true; }
  bool operator!=(const LineAllocator&) const { return false; }
};

template <class T>
using AlignedVector = std::vector<T, LineAllocator<T>>;

constexpr size_t ceil_div(size_t a, size_t b) { return (a + b - 1) / b; }

}  // namespace rca
