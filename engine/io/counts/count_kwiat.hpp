// The data of the Kwiat group's tomography library. A row of its table is the time, the singles,
// the coincidences, and two amplitudes for each qubit. With two detectors a qubit there are twice
// the singles and 2ⁿ coincidences, where a qubit's bit is 1 for the state orthogonal to the given
// one.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/counts/count_layouts.hpp"

namespace qroof::count_formats {

struct KwiatTable {
  std::vector<Numbers> rows{};
  std::vector<std::string> places{};  ///< of the rows, for messages; by default their numbers
  Numbers intensities{};              ///< for each row, if given
  Numbers efficiencies{};             ///< for each of the 2ⁿ coincidences, if given
  Numbers crosstalk{};                ///< 2ⁿ × 2ⁿ by rows, if given
  Numbers windows{};                  ///< in nanoseconds: one, or one for each coincidence
  bool corrects_accidentals = true;   ///< the library uses the windows only if it is told to
  double given_window = 0;            ///< the user's, which wins unless it is 0
  Index qubits = 0;                   ///< as the configuration says, or 0
  Index detectors = 0;                ///< likewise
};

Counts from_kwiat_table(const KwiatTable& table);

/// Whether the text assigns to tomo_input, or to conf.
bool is_kwiat_data(std::string_view text);
bool is_kwiat_configuration(std::string_view text);

/// Adds the assignments to tomo_input, intensity and conf.
void read_kwiat_assignments(std::string_view text, KwiatTable& table);

/// The table as rows of numbers, or as an array among others. `setup` has the configuration.
Counts from_unlabelled(const std::vector<SheetRow>& rows, KwiatTable setup);
Counts from_kwiat_arrays(const Variable& table, const Variables& variables, KwiatTable setup);

bool is_kwiat_json(const Literal& file);
/// `window` is the user's, in nanoseconds, or 0.
Counts from_kwiat_json(const Literal& file, const ColumnChoices& choices, double window);

/// One entry of "data" in the library's JSON.
struct KwiatRecord {
  std::string label{};
  std::vector<Numbers> states{};  ///< for each qubit, a ket or a 2 × 2 matrix by rows
  Numbers counts{};               ///< the singles, and then coincidences of more and more qubits
  Numbers detectors{};            ///< for each qubit, if given
  double time = 1;
  double intensity = 1;
  Numbers accidentals{};  ///< if given; the last is that of all qubits
};

struct KwiatRecords {
  std::vector<KwiatRecord> records{};
  bool two_detectors = false;
  double window = 0;       ///< in nanoseconds
  Numbers efficiencies{};  ///< indexed by one detector for each qubit, if given
  Numbers crosstalk{};
  bool crosstalk_per_qubit = false;  ///< it is a 2 × 2 matrix for each, and not one for all
};

Counts from_kwiat_records(const KwiatRecords& file);

/// The normalised ket of one qubit.
Matrix qubit_ket(Complex first, Complex second);
Matrix orthogonal_ket(const Matrix& ket);

/// The kets of what the detectors of index `outcome` see, if `transmitted` reach those of index 0.
/// Row `outcome` of the crosstalk mixes the ideal projectors, and is normalised as the library
/// does.
Matrix detected_kets(const std::vector<Matrix>& transmitted, Index outcome,
                     const Numbers& crosstalk);

/// Numbers the product bases, so that the outcomes of one can be told from the others'.
class BasisNumbers {
 public:
  Index of(const std::vector<Matrix>& qubits);

 private:
  std::vector<Matrix> axes_;
  std::map<std::vector<Index>, Index> bases_;
};

/// Whether this crosstalk is none: empty, a single number, or an identity matrix of any size.
bool is_no_crosstalk(const Numbers& crosstalk);

}  // namespace qroof::count_formats
