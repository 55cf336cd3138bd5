#include "mathematica.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <qroof/formats/array.hpp>
#include <qroof/formats/limits.hpp>
#include <utility>
#include <vector>

namespace qroof::formats {
namespace {

class SparseArrayParser {
 public:
  SparseArrayParser(Cursor& in, EntryParser& entries) : in_(in), entries_(entries), start_(in.at) {}

  /// From after the opening bracket.
  Array run() {
    if (take("Automatic")) {
      read_compressed_rows();
    } else {
      list([&] { read_rule(); });
      if (take(",")) shape_ = indices();
      if (take(",")) expect_zero();
    }
    expect("]");
    return filled();
  }

 private:
  bool take(std::string_view word) {
    in_.skip(" \t\n");
    return in_.take(word);
  }

  void expect(std::string_view word) {
    if (!take(word)) throw TextError(in_.at, fmt::format("this SparseArray needs '{}'", word));
  }

  template <typename Item>
  void list(Item item) {
    expect("{");
    if (take("}")) return;
    do {
      item();
    } while (take(","));
    expect("}");
  }

  Complex value() {
    in_.skip(" \t\n");
    const Cursor cell = in_;
    const std::optional<Complex> z = entries_.entry(in_, {false, true, true});
    if (!z || !is_finite(*z)) throw unreadable_entry(cell);
    return *z;
  }

  Index index() {
    const Complex z = value();
    if (z != std::floor(std::abs(z.real())) || z.real() > max_entries) {
      throw TextError(in_.at, "this is not a valid size or index");
    }
    return static_cast<Index>(z.real());
  }

  /// "{1, 4}", or "4" alone.
  Shape indices() {
    in_.skip(" \t\n");
    if (in_.peek() != '{') return {index()};
    Shape all;
    list([&] { all.push_back(index()); });
    return all;
  }

  void expect_zero() {
    if (value() != 0.0) throw TextError(in_.at, "the entries that are left out must be 0");
  }

  void read_rule() {
    places_.push_back(indices());
    if (!take("→")) expect("->");
    values_.push_back(value());
  }

  /// ", shape, 0, {1, {starts of the rows, columns}, values}"
  void read_compressed_rows() {
    expect(",");
    shape_ = indices();
    expect(",");
    expect_zero();
    for (const char* word : {",", "{", "1", ",", "{"}) expect(word);
    const Shape starts = indices();
    expect(",");
    list([&] { places_.push_back(indices()); });
    for (const char* word : {"}", ","}) expect(word);
    list([&] { values_.push_back(value()); });
    expect("}");
    if (starts.empty() || !std::is_sorted(starts.begin(), starts.end()) ||
        starts.back() != std::ssize(values_) || places_.size() != values_.size()) {
      throw TextError(start_, "the lists of this SparseArray do not fit together");
    }
    for (Index n = 0; shape_.size() == 2 && n < std::ssize(places_); ++n) {
      const Index row = std::upper_bound(starts.begin(), starts.end(), n) - starts.begin();
      places_[n].insert(places_[n].begin(), row);
    }
  }

  Array filled() {
    if (shape_.empty()) {
      for (const Shape& place : places_) {
        shape_.resize(std::max(shape_.size(), place.size()));
        for (std::size_t n = 0; n < place.size(); ++n) shape_[n] = std::max(shape_[n], place[n]);
      }
    }
    if (shape_.empty() || shape_.size() > 2) {
      throw TextError(start_, "this SparseArray is neither a matrix nor a vector");
    }
    Array array = zero_matrix(shape_[0], shape_.size() == 2 ? shape_[1] : 1);
    // Backwards, since the first rule for a place is the one that holds.
    for (std::size_t n = places_.size(); n-- > 0;) {
      const Shape& place = places_[n];
      if (!std::equal(place.begin(), place.end(), shape_.begin(), shape_.end(),
                      [](Index at, Index extent) { return at >= 1 && at <= extent; })) {
        throw TextError(start_, fmt::format("entry {} is outside this SparseArray", n + 1));
      }
      array.values[(place[0] - 1) * array.shape[1] + (place.size() == 2 ? place[1] - 1 : 0)] =
          values_[n];
    }
    return array;
  }

  Cursor& in_;
  EntryParser& entries_;
  std::size_t start_;
  Shape shape_;
  std::vector<Shape> places_;
  std::vector<Complex> values_;
};

}  // namespace

bool has_continued_lines(std::string_view text) {
  const std::size_t at = text.find("\\\n");
  // LaTeX ends its rows with two backslashes.
  return at != text.npos && text.find('{') < at && text.find("\\\\") == text.npos;
}

std::string join_continued_lines(std::string_view text) {
  std::string joined;
  std::size_t moved = 0;
  for (Cursor in{text}; !in.done();) {
    if (in.take("\\\n")) {
      ++moved;
      continue;
    }
    joined += in.text[in.at++];
    if (is_one_of(joined.back(), ",\n")) joined.append(std::exchange(moved, 0), '\n');
  }
  return joined;
}

std::optional<Array> take_sparse_array(Cursor& in, EntryParser& entries) {
  if (!in.take("SparseArray[")) return std::nullopt;
  return SparseArrayParser(in, entries).run();
}

}  // namespace qroof::formats
