// What the labels of rows and columns mean.
#pragma once

#include <optional>
#include <qroof/formats/array.hpp>
#include <string>
#include <string_view>

#include "engine/io/files/formats.hpp"

namespace qroof::io {

struct BasisOrder {
  std::vector<Index> places{};  ///< of each label in the product basis
  Dims dims{};                  ///< empty if the labels do not show subsystems
};

/// For labels such as HV, |01> or eg. Gives nothing for any others. Throws an InputError if they
/// are not each product state once, or are those of an entangled basis. Levels without a fixed
/// order count as they first appear: in `earlier`, if that has the same ones.
std::optional<BasisOrder> basis_order(const Words& labels, const Words& earlier = {});

/// "XZ" from "<XZ>", "x z" or "σx⊗σz". Empty if the label is no Pauli string.
std::string pauli_string(std::string_view label);

/// Whether all are Pauli strings of one length.
bool are_pauli_strings(const Words& labels);

/// Whether they name polarisations of several bases, as the settings of a tomography do.
bool are_polarisation_settings(const Words& labels);

/// Whether a name or a heading speaks of error bars.
bool names_errors(std::string_view name);

}  // namespace qroof::io
