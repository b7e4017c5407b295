// Splits delimited text into records, a piece at a time, and keeps each distinct cell once.
// A file then takes four bytes a cell, however long its labels are.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rca {

// Numbers texts in the order in which they come. The empty text is 0.
class TextCodes {
 public:
  TextCodes() { code({}, 0); }

  // `readable` bytes from the text's start may be loaded.
  int32_t code(std::string_view text, size_t readable);

  // Each text, followed by a zero byte.
  const std::string& joined() const { return joined_; }

 private:
  struct Slot {
    uint64_t word;
    int32_t code = -1;
  };

  std::string_view text_of(int32_t code) const;
  void grow();

  int slot_bits_ = 10;
  std::vector<Slot> slots_ = std::vector<Slot>(size_t{1} << slot_bits_);
  std::string joined_;
  std::vector<size_t> starts_{0};
};

// Record r has the cells codes[starts[r]] to codes[starts[r + 1]], and ends on lines[r].
struct Records {
  std::vector<int32_t> codes, starts{0}, lines;
};

// Cells are trimmed, and blank records dropped. A cell in double quotes may hold delimiters,
// line breaks and doubled quotes. The delimiter ' ' stands for any white space: there, lines of
// comments are skipped, quotes end with their line, and braces hold one cell.
class RecordSplitter {
 public:
  explicit RecordSplitter(char delimiter) : delimiter_(delimiter) {}

  // The text must end with a line feed. Returns false at a quoted cell that is far too long.
  bool feed(std::string_view text);

  bool is_in_quotes() const { return in_quotes_; }
  // Where the record that is being read began, and its cells so far.
  int32_t first_line() const { return first_line_; }
  size_t n_open_cells() const { return records.codes.size() - records.starts.back(); }

  TextCodes cells;
  Records records;

 private:
  const char* read_plain(const char* at, const char* end);
  const char* read_quoted(const char* at, const char* end);
  void read_words(std::string_view line);
  const char* cell_end(const char* at, const char* end) const;
  const char* pass_separator(const char* at);
  void add_cell(std::string_view text, size_t readable);
  void end_record();

  const char delimiter_;
  bool in_quotes_ = false;
  std::string quoted_;
  int32_t line_ = 1, first_line_ = 1;
};

}  // namespace rca
