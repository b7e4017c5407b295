#include "text/records.hpp"

#include <algorithm>
#include <cstring>

namespace rca {
namespace {

constexpr size_t kMaxQuoted = size_t{1} << 17;
constexpr size_t kNowhere = std::string_view::npos;
constexpr std::string_view kSpaces = " \t\v\f";

bool is_space(uint8_t letter) {
  return letter <= ' ' && (letter == ' ' || (letter >= '\t' && letter <= '\f'));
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

[[gnu::flatten]] bool RecordSplitter::feed(std::string_view text) {
  const char *at = text.data(), *const end = at + text.size();
  mark_separators(text);
  while (at < end) {
    if (delimiter_ == ' ') {
      const char* const stop = std::find(at, end, '\n');
      read_words({at, static_cast<size_t>(stop - at)});
      at = pass_separator(stop);
    } else if (in_quotes_) {
      at = read_quoted(at, end);
    } else {
      at = *at == '"' || *at == ' ' ? read_plain(at, end) : read_bare_cells(at, end);
    }
    if (in_quotes_ && quoted_.size() > kMaxQuoted) return false;
  }
  return true;
}

void RecordSplitter::mark_separators(std::string_view text) {
  text_ = text.data();
  size_t n_cells = 0;
  separators_.assign(text.size() / 64 + 2, 0);
  for (size_t block = 0; 64 * block < text.size(); ++block) {
    const char* const bytes = text_ + 64 * block;
    const size_t count = std::min<size_t>(text.size() - 64 * block, 64);
    uint8_t flags[64] = {};
    for (size_t k = 0; k < count; ++k) flags[k] = (bytes[k] == delimiter_) | (bytes[k] == '\n');
    uint64_t bits = 0;
    for (size_t k = 0; k < 64; k += 8) {
      uint64_t eight;
      std::memcpy(&eight, flags + k, 8);
      if (__BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__) eight = __builtin_bswap64(eight);
      // The products sum the eight flags in their top byte, and gather them there.
      n_cells += eight * 0x0101010101010101 >> 56;
      bits |= (eight * 0x0102040810204080 >> 56) << k;
    }
    separators_[block] = bits;
  }
  if (records.codes.empty()) records.codes.reserve(n_cells);
}

const char* RecordSplitter::cell_end(const char* at) const {
  for (size_t place = at - text_;; place += 64) {
    const uint64_t* const words = &separators_[place / 64];
    const uint64_t ahead = words[0] >> place % 64 | words[1] << 1 << (63 - place % 64);
    if (ahead) return text_ + place + __builtin_ctzll(ahead);
  }
}

const char* RecordSplitter::pass_separator(const char* at) {
  if (*at == '\n') end_record();
  return at + 1;
}

// Goes from separator to separator, up to a cell that may be quoted.
const char* RecordSplitter::read_bare_cells(const char* at, const char* end) {
  const size_t place = at - text_;
  const char* block = text_ + place / 64 * 64;
  const uint64_t* word = &separators_[place / 64];
  uint64_t ahead = *word >> place % 64 << place % 64;
  while (at < end && *at != '"' && *at != ' ') {
    while (!ahead) {
      block += 64;
      ahead = *++word;
    }
    const char* const stop = block + __builtin_ctzll(ahead);
    ahead &= ahead - 1;
    add_cell({at, static_cast<size_t>(stop - at)}, end - at);
    at = pass_separator(stop);
  }
  return at;
}

const char* RecordSplitter::read_plain(const char* at, const char* end) {
  while (*at == ' ') ++at;
  if (*at != '"') {
    const char* const stop = cell_end(at);
    add_cell({at, static_cast<size_t>(stop - at)}, end - at);
    return pass_separator(stop);
  }
  // Most quoted cells hold no quote and no separator, and need no copy.
  ++at;
  const char* const stop = cell_end(at);
  if (stop > at && std::memchr(at, '"', stop - at) == stop - 1) {
    add_cell({at, static_cast<size_t>(stop - 1 - at)}, end - at);
    return pass_separator(stop);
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
  const char* const stop = cell_end(quote + 1);
  quoted_.append(quote + 1, stop);
  in_quotes_ = false;
  add_cell(quoted_, quoted_.size());
  return pass_separator(stop);
}

void RecordSplitter::read_words(std::string_view line) {
  if (is_comment(line)) return;
  for (size_t start = line.find_first_not_of(kSpaces); start != kNowhere;
       start = line.find_first_not_of(kSpaces)) {
    line.remove_prefix(start);
    size_t length = line.front() == '"' ? quoted_word(line, quoted_) : 0;
    if (length > 0) {
      add_cell(quoted_, quoted_.size());
    } else {
      const bool is_braced = line.front() == '{' && line.back() == '}';
      length = is_braced ? line.size() : std::min(line.find_first_of(kSpaces), line.size());
      add_cell(line.substr(0, length), line.size());
    }
    line.remove_prefix(length);
  }
}

void RecordSplitter::add_cell(std::string_view text, size_t readable) {
  for (; !text.empty() && is_space(text.front()); --readable) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  records.codes.push_back(cells.code(text, readable));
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
