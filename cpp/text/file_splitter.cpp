#include "text/file_splitter.hpp"

#include <algorithm>

namespace rca {
namespace {

constexpr size_t kPartBytes = size_t{1} << 17;

void append_parts(std::string_view text, std::vector<std::string_view>& parts) {
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find('\n', std::min(kPartBytes, text.size() - 1)) + 1));
    text.remove_prefix(parts.back().size());
  }
}

// Windows ends a line with two bytes, and old Macs with a carriage return alone.
bool feed_with_line_feeds(RecordSplitter& splitter, std::string_view text) {
  if (text.find('\r') == std::string_view::npos) return splitter.feed(text);
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    const size_t length = std::min(text.find('\r'), text.size() - 1);
    plain.append(text.substr(0, length)).push_back('\n');
    text.remove_prefix(length + (text.substr(length, 2) == "\r\n" ? 2 : 1));
  }
  return splitter.feed(plain);
}

}  // namespace

bool FileSplitter::feed(std::string_view piece, Team& team) {
  const size_t first = piece.find('\n'), last = piece.rfind('\n');
  if (first == std::string_view::npos) {
    unfinished_line_.append(piece);
    return true;
  }
  unfinished_line_.append(piece.substr(0, first + 1));
  std::vector<std::string_view> texts{unfinished_line_};
  append_parts(piece.substr(first + 1, last - first), texts);
  const bool is_sound = split(texts, team);
  unfinished_line_ = piece.substr(last + 1);
  return is_sound;
}

bool FileSplitter::feed_last_line(Team& team) {
  // DOS ended its files with this byte.
  unfinished_line_.erase(unfinished_line_.find_last_not_of('\x1a') + 1);
  return feed("\n", team);
}

bool FileSplitter::split(const std::vector<std::string_view>& texts, Team& team) {
  std::vector<std::unique_ptr<RecordSplitter>> splitters(texts.size());
  std::vector<uint8_t> is_sound(texts.size());
  team.run(texts.size(), [&](size_t k, size_t) {
    splitters[k] = std::make_unique<RecordSplitter>(delimiter_);
    is_sound[k] = feed_with_line_feeds(*splitters[k], texts[k]);
  });
  for (size_t k = 0; k < texts.size(); ++k) {
    if (open_)
      is_sound[k] = feed_with_line_feeds(*open_, texts[k]);
    else
      open_ = std::move(splitters[k]);
    if (!is_sound[k]) return false;
    if (open_->is_in_quotes()) continue;
    keep(*open_);
    open_.reset();
  }
  return true;
}

void FileSplitter::keep(RecordSplitter& splitter) {
  std::vector<int32_t> file_codes(splitter.cells.size());
  for (size_t code = 0; code < file_codes.size(); ++code) {
    const std::string_view text = splitter.cells.text_of(code);
    file_codes[code] = cells_.code(text, text.size());
  }
  parts_.push_back(
      {std::move(splitter.records), std::move(file_codes), n_cells_, n_records_, n_lines_});
  n_cells_ += parts_.back().records.codes.size();
  n_records_ += parts_.back().records.lines.size();
  n_lines_ += splitter.n_lines();
}

std::optional<std::pair<int32_t, size_t>> FileSplitter::open_quote() const {
  if (!open_) return std::nullopt;
  return std::pair(n_lines_ + open_->first_line(), open_->n_open_cells() + 1);
}

template <class Code>
FileRecords<Code> FileSplitter::finish(Team& team) {
  FileRecords<Code> all{Buffer<Code>(n_cells_), Buffer<int32_t>(n_records_ + 1),
                        Buffer<int32_t>(n_records_)};
  all.starts[n_records_] = static_cast<int32_t>(n_cells_);
  team.run(parts_.size(), [&](size_t k, size_t) {
    const Part part = std::move(parts_[k]);
    const Records& own = part.records;
    std::transform(
        own.codes.begin(), own.codes.end(), &all.codes[part.first_cell],
        [file_codes = part.file_codes.data()](int32_t code) { return file_codes[code]; });
    for (size_t r = 0; r < own.lines.size(); ++r) {
      all.starts[part.first_record + r] = static_cast<int32_t>(part.first_cell + own.starts[r]);
      all.lines[part.first_record + r] = part.lines_before + own.lines[r];
    }
  });
  return all;
}

template FileRecords<uint8_t> FileSplitter::finish(Team&);
template FileRecords<int32_t> FileSplitter::finish(Team&);

}  // namespace rca
