#include "engine/io/states/indexed_paulis.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <qroof/formats/pauli_factors.hpp>
#include <vector>

namespace qroof::io {

Words with_full_pauli_strings(const Words& labels) {
  // No table lists all the strings of more.
  constexpr std::size_t most_qubits = 13;
  std::vector<std::vector<formats::PauliFactor>> terms;
  std::map<Index, std::size_t> places;
  bool has_product = false;
  for (const std::string& label : labels) {
    formats::Cursor in{formats::trim(label, " \"'")};
    std::optional<std::vector<formats::PauliFactor>> factors = formats::take_pauli_factors(in);
    if (!factors || !in.done()) return labels;
    for (const formats::PauliFactor& factor : *factors) places[factor.qubit];
    has_product |= factors->size() > 1;
    terms.push_back(std::move(*factors));
  }
  // "x1, x2, y1, y2" are rather the columns of a plot.
  if (!has_product || places.size() > most_qubits) return labels;
  std::size_t next = 0;
  for (auto& [qubit, place] : places) place = next++;
  Words strings;
  for (const std::vector<formats::PauliFactor>& term : terms) {
    std::string& string = strings.emplace_back(places.size(), 'I');
    for (const formats::PauliFactor& factor : term) string[places[factor.qubit]] = factor.letter;
  }
  return strings;
}

}  // namespace qroof::io
