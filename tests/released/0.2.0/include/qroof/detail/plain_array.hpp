// Shows an Array as the plain data of abi_reader.h.
#pragma once

#include <qroof/abi_reader.h>

#include <cstdint>
#include <iterator>
#include <qroof/file_content.hpp>
#include <vector>

namespace qroof::inline sdk::detail {

/// It refers to `words`.
class PlainWords {
 public:
  explicit PlainWords(const Words& words) {
    items_.reserve(words.size());
    for (const std::string& word : words) items_.push_back(word.c_str());
  }
  [[nodiscard]] qroof_words plain() const { return {std::ssize(items_), items_.data()}; }

 private:
  std::vector<const char*> items_;
};

template <typename Use>
auto with_plain_array(const Array& array, Use use) {
  const PlainWords rows(array.row_labels);
  const PlainWords columns(array.column_labels);
  const qroof_array plain{.size = sizeof(qroof_array),
                          .column_major = array.column_major ? 1 : 0,
                          .axes = std::ssize(array.shape),
                          .shape = array.shape.data(),
                          .count = std::ssize(array.values),
                          .values = reinterpret_cast<const double*>(array.values.data()),
                          .parties = std::ssize(array.dims),
                          .dims = array.dims.data(),
                          .row_labels = rows.plain(),
                          .column_labels = columns.plain()};
  return use(plain);
}

}  // namespace qroof::inline sdk::detail
