#include "text/records.hpp"

#include <algorithm>
#include <utility>

#include "support/text_words.hpp"

namespace rca {
namespace {

constexpr size_t kMaxQuoted = size_t{1} << 17;
constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kSpaces = " \t\v\f";

bool is_space(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\f'); }

// The lowest bit set, if any, is the top bit of the first byte that equals `letter`.
uint64_t marks_of(uint64_t bytes, char letter) {
  constexpr uint64_t kOnes = 0x0101010101010101;
  const uint64_t differences = bytes ^ kOnes * static_cast<uint8_t>(letter);
  return (differences - kOnes) & ~differences & kOnes << 7;
}

bool is_comment(std::string_view line) {
  const size_t n_marks = std::min(line.find_first_not_of("#%"), line.size());
  return n_marks >= 2 || (n_marks == 1 && (line.size() == 1 || is_space(line[1])));
}

// The length of the quoted word that opens `rest`, whose text goes to `word`; 0 if there is none.
size_t quoted_word(std::string_view rest, std::string& word) {
  word.clear();
  for (size_t k = 1; k < rest.size(); ++k) {
    const bool is_last = k + 1 == rest.size();
    if ((rest[k] == '"' || rest[k] == '\\') && !is_last && rest[k + 1] == '"') {
      ++k;
    } else if (rest[k] == '"') {
      return is_last || is_space(rest[k + 1]) ? k + 1 : 0;
    }
    word += rest[k];
  }
  return 0;
}

}  // namespace

std::string_view TextCodes::text_of(int32_t code) const {
  return {joined_.data() + starts_[code], starts_[code + 1] - starts_[code] - 1};
}

int32_t TextCodes::code(std::string_view text, size_t readable) {
  const uint64_t word =
      word_of_text(reinterpret_cast<const uint8_t*>(text.data()), text.size(), readable);
  size_t slot = slot_of(word, slot_bits_);
  for (; slots_[slot].code >= 0; slot = (slot + 1) & (slots_.size() - 1))
    if (slots_[slot].word == word && (word < kHashed || text_of(slots_[slot].code) == text))
      return slots_[slot].code;
  const int32_t added = static_cast<int32_t>(starts_.size() - 1);
  slots_[slot] = {word, added};
  joined_.append(text).push_back('\0');
  starts_.push_back(joined_.size());
  if (2 * starts_.size() > slots_.size()) grow();
  return added;
}

void TextCodes::grow() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
  ++slot_bits_;
  for (const Slot& entry : old) {
    if (entry.code < 0) continue;
    size_t slot = slot_of(entry.word, slot_bits_);
    while (slots_[slot].code >= 0) slot = (slot + 1) & (slots_.size() - 1);
    slots_[slot] = entry;
  }
}

bool RecordSplitter::feed(std::string_view text) {
  const char *at = text.data(), *const end = at + text.size();
  while (at < end) {
    if (delimiter_ == ' ') {
      const char* const stop = std::find(at, end, '\n');
      read_words({at, static_cast<size_t>(stop - at)});
      at = pass_separator(stop);
    } else {
      at = in_quotes_ ? read_quoted(at, end) : read_plain(at, end);
    }
    if (in_quotes_ && quoted_.size() > kMaxQuoted) return false;
  }
  return true;
}

const char* RecordSplitter::cell_end(const char* at, const char* end) const {
  // Eight bytes at a time, so that cells of uneven lengths cost no mispredicted branches.
  for (; __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && end - at >= 8; at += 8) {
    const uint64_t bytes = word_at<uint64_t>(at);
    const uint64_t marks = marks_of(bytes, delimiter_) | marks_of(bytes, '\n');
    if (marks) return at + __builtin_ctzll(marks) / 8;
  }
  while (*at != delimiter_ && *at != '\n') ++at;
  return at;
}

const char* RecordSplitter::pass_separator(const char* at) {
  if (*at == '\n') end_record();
  return at + 1;
}

const char* RecordSplitter::read_plain(const char* at, const char* end) {
  while (*at == ' ') ++at;
  if (*at != '"') {
    const char* const stop = cell_end(at, end);
    add_cell({at, static_cast<size_t>(stop - at)}, end - at);
    return pass_separator(stop);
  }
  // Most quoted cells hold no quote or line break, and need no copy.
  const char* stop = ++at;
  while (*stop != '"' && *stop != '\n') ++stop;
  if (*stop == '"' && (stop[1] == delimiter_ || stop[1] == '\n')) {
    add_cell({at, static_cast<size_t>(stop - at)}, end - at);
    return pass_separator(stop + 1);
  }
  in_quotes_ = true;
  quoted_.clear();
  return at;
}

const char* RecordSplitter::read_quoted(const char* at, const char* end) {
  const char* const quote = std::find(at, end, '"');
  quoted_.append(at, quote);
  line_ += static_cast<int32_t>(std::count(at, quote, '\n'));
  if (quote == end) return end;
  if (quote[1] == '"') {
    quoted_ += '"';
    return quote + 2;
  }
  const char* const stop = cell_end(quote + 1, end);
  quoted_.append(quote + 1, stop);
  in_quotes_ = false;
  add_cell(quoted_, 0);
  return pass_separator(stop);
}

void RecordSplitter::read_words(std::string_view line) {
  if (is_comment(line)) return;
  for (size_t start = line.find_first_not_of(kSpaces); start != kNowhere;
       start = line.find_first_not_of(kSpaces)) {
    line.remove_prefix(start);
    size_t length = line.front() == '"' ? quoted_word(line, quoted_) : 0;
    if (length > 0) {
      add_cell(quoted_, 0);
    } else {
      const bool is_braced = line.front() == '{' && line.back() == '}';
      length = is_braced ? line.size() : std::min(line.find_first_of(kSpaces), line.size());
      add_cell(line.substr(0, length), line.size());
    }
    line.remove_prefix(length);
  }
}

void RecordSplitter::add_cell(std::string_view text, size_t readable) {
  const size_t length = text.size();
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  const size_t n_skipped = length - text.size();
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  records.codes.push_back(cells.code(text, std::max(readable, length) - n_skipped));
}

void RecordSplitter::end_record() {
  const auto first = records.codes.begin() + records.starts.back();
  if (std::all_of(first, records.codes.end(), [](int32_t code) { return code == 0; })) {
    records.codes.erase(first, records.codes.end());
  } else {
    records.starts.push_back(static_cast<int32_t>(records.codes.size()));
    records.lines.push_back(line_);
  }
  ++line_;
  first_line_ = line_;
}

}  // namespace rca
