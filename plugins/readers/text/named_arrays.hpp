// The arrays found so far in a text.
#pragma once

#include <algorithm>
#include <map>
#include <qroof/formats/array.hpp>
#include <string>
#include <utility>
#include <vector>

namespace qroof::formats {

struct NamedArray {
  std::string name;
  Array array;
};

/// Arrays of one name, one shape and the same labels are stacked.
class NamedArrays {
 public:
  void add(const std::string& name, Array array) {
    const auto [place, is_new] = places_.try_emplace({name, array.shape}, arrays_.size());
    if (is_new || !can_stack(arrays_[place->second].array, array)) {
      arrays_.push_back({name, std::move(array)});
      counts_.push_back(1);
      check_variable_count(arrays_.size());
      return;
    }
    std::vector<Complex>& values = arrays_[place->second].array.values;
    checked_size({++counts_[place->second], std::ssize(array.values)});
    values.insert(values.end(), array.values.begin(), array.values.end());
  }

  [[nodiscard]] bool empty() const { return arrays_.empty(); }
  [[nodiscard]] bool has(const std::string& name) const {
    const auto place = places_.lower_bound({name, {}});
    return place != places_.end() && place->first.first == name;
  }

  std::vector<NamedArray> stacks() && {
    for (std::size_t n = 0; n < arrays_.size(); ++n) {
      Shape& shape = arrays_[n].array.shape;
      if (counts_[n] > 1) shape.insert(shape.begin(), counts_[n]);
    }
    return std::move(arrays_);
  }

 private:
  /// A title with as many words as columns passes for their labels, so only their order counts.
  static bool can_stack(const Array& first, const Array& next) {
    return !first.column_major && !next.column_major && first.row_labels == next.row_labels &&
           (first.column_labels == next.column_labels || next.column_labels.empty() ||
            !std::is_permutation(first.column_labels.begin(), first.column_labels.end(),
                                 next.column_labels.begin(), next.column_labels.end()));
  }

  std::vector<NamedArray> arrays_;
  std::vector<Index> counts_;
  std::map<std::pair<std::string, Shape>, std::size_t> places_;
};

}  // namespace qroof::formats
