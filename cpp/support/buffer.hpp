// Large scratch and result arrays. They start unset, and ask for huge pages: faulting in small
// ones can take longer than the kernel that fills them.
#pragma once

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <cstdint>
#include <memory>
#include <new>

namespace rca {

template <class T>
class Buffer {
 public:
  using value_type = T;

  explicit Buffer(size_t count = 0) : size_(count) {
    constexpr size_t kLine = 64, kHugePage = size_t{1} << 21;
    if (count > PTRDIFF_MAX / 2 / sizeof(T)) throw std::bad_alloc();
    const size_t bytes = count * sizeof(T), unit = bytes >= 2 * kHugePage ? kHugePage : kLine;
    const size_t rounded = (bytes / unit + 1) * unit;
    const std::align_val_t alignment{unit};
    data_ = {static_cast<T*>(::operator new(rounded, alignment)), Free{alignment}};
#ifdef MADV_HUGEPAGE
    if (unit == kHugePage) madvise(data_.get(), rounded, MADV_HUGEPAGE);
#endif
  }

  size_t size() const { return size_; }
  T* data() const { return data_.get(); }
  T& operator[](size_t i) const { return data_.get()[i]; }

 private:
  struct Free {
    std::align_val_t alignment;
    void operator()(T* pointer) const { ::operator delete(pointer, alignment); }
  };

  size_t size_;
  std::unique_ptr<T, Free> data_;
};

}  // namespace rca
