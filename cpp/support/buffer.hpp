// Large scratch and result arrays. They start unset, and ask for huge pages: faulting in small
// ones can take longer than the kernel that fills them.
#pragma once

#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <new>

namespace rca {

template <class T>
class Buffer {
 public:
  using value_type = T;

  explicit Buffer(size_t count = 0) : size_(count) {
    constexpr size_t kLine = 64, kHugePage = size_t{1} << 21;
    const size_t bytes = count * sizeof(T), unit = bytes >= 2 * kHugePage ? kHugePage : kLine;
    const size_t rounded = (bytes / unit + 1) * unit;
    data_.reset(static_cast<T*>(std::aligned_alloc(unit, rounded)));
    if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (unit == kHugePage) madvise(data_.get(), rounded, MADV_HUGEPAGE);
#endif
  }

  size_t size() const { return size_; }
  T* data() const { return data_.get(); }
  T& operator[](size_t i) const { return data_.get()[i]; }

 private:
  struct Free {
    void operator()(T* pointer) const { std::free(pointer); }
  };

  size_t size_;
  std::unique_ptr<T, Free> data_;
};

}  // namespace rca
