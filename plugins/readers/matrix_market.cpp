#include <fmt/format.h>

#include <initializer_list>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/numerals.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/reader.hpp>
#include <string>
#include <utility>
#include <vector>

namespace qroof::formats {
namespace {

constexpr std::string_view market_banner = "%%matrixmarket";

class MarketParser {
 public:
  explicit MarketParser(std::string_view text) : in_{text} {}

  Array run() {
    in_.skip(" \t\n");
    in_.at += market_banner.size();
    keyword({"matrix"});
    const bool sparse = keyword({"array", "coordinate"}) == "coordinate";
    field_ = keyword({"real", "complex", "integer", "double", "float", "pattern"});
    symmetry_ = keyword({"general", "symmetric", "hermitian", "skew-symmetric"});
    skip_comments();
    const std::size_t size_line = in_.at;
    rows_ = expect_count(in_);
    columns_ = expect_count(in_);
    if (checked_size({rows_, columns_}) == 0 || (symmetry_ != "general" && rows_ != columns_)) {
      throw TextError(size_line,
                      fmt::format("a {} matrix cannot be {}×{}", symmetry_, rows_, columns_));
    }
    sparse ? read_coordinates() : read_columns();
    skip_comments();
    if (!in_.done()) throw TextError(in_.at, "there are more entries than the header states");
    return std::move(matrix_);
  }

 private:
  std::string keyword(std::initializer_list<std::string_view> valid) {
    in_.skip(" \t");
    const std::size_t start = in_.at;
    std::string word = lowercase(in_.take_while([](char c) { return !is_one_of(c, " \t\n"); }));
    if (is_any(word, valid)) return word;
    throw TextError(start, fmt::format("the Matrix Market header has '{}' where it needs {}",
                                       excerpt(word), fmt::join(valid, " or ")));
  }

  void skip_comments() {
    for (in_.skip(" \t\n"); in_.peek() == '%'; in_.skip(" \t\n")) in_.next_line();
  }

  void read_entry(Index row, Index column) {
    Complex value = field_ == "pattern" ? 1 : expect_real(in_);
    if (field_ == "complex") value.imag(expect_real(in_));
    in_.skip(" \t");
    if (!in_.at_line_end()) {
      throw TextError(in_.at, fmt::format("this is too much for one {} entry", field_));
    }
    matrix_.values[row * columns_ + column] += value;
    if (row == column || symmetry_ == "general") return;
    matrix_.values[column * columns_ + row] += symmetry_ == "hermitian"   ? std::conj(value)
                                               : symmetry_ == "symmetric" ? value
                                                                          : -value;
  }

  void read_columns() {
    // Even a triangle takes more than half a byte for each entry of the matrix.
    if (field_ == "pattern" || rows_ * columns_ / 2 > std::ssize(in_.rest())) {
      throw TextError(in_.at, fmt::format("the file is too short for the numbers of a {}×{} matrix",
                                          rows_, columns_));
    }
    matrix_ = {{rows_, columns_}, std::vector<Complex>(rows_ * columns_)};
    for (Index column = 0; column < columns_; ++column) {
      const Index first = symmetry_ == "general" ? 0 : column + (symmetry_ == "skew-symmetric");
      for (Index row = first; row < rows_; ++row) {
        skip_comments();
        read_entry(row, column);
      }
    }
  }

  void read_coordinates() {
    const Index count = expect_count(in_);
    matrix_ = zero_matrix(rows_, columns_);
    bool above = false;
    bool below = false;
    for (Index n = 0; n < count; ++n) {
      skip_comments();
      const std::size_t start = in_.at;
      const Index row = expect_count(in_);
      const Index column = expect_count(in_);
      if (row < 1 || row > rows_ || column < 1 || column > columns_) {
        throw TextError(start, fmt::format("({}, {}) is outside the {}×{} matrix, counted from 1",
                                           row, column, rows_, columns_));
      }
      above = above || row < column;
      below = below || row > column;
      if (above && below && symmetry_ != "general") {
        throw TextError(start, fmt::format("a {} matrix may list only one triangle", symmetry_));
      }
      read_entry(row - 1, column - 1);
    }
  }

  Cursor in_;
  std::string field_;
  std::string symmetry_;
  Index rows_ = 0;
  Index columns_ = 0;
  Array matrix_;
};

class MarketReader : public Reader {
 public:
  static ReaderInfo info() {
    return {.name = "matrix-market", .summary = "Matrix Market, as array or coordinates"};
  }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    return file.is_text() &&
           lowercase(trim(file.text()).substr(0, market_banner.size())) == market_banner;
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    try {
      return {.variables = {loaded_variable("", MarketParser(file.text()).run())}};
    } catch (const TextError& error) {
      throw with_place(file.text(), error);
    }
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::MarketReader)
