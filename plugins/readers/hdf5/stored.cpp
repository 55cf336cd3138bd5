#include "stored.hpp"

#include <algorithm>
#include <array>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/limits.hpp>

namespace qroof::formats {
namespace {

bool is_number_class(H5T_class_t type) { return type == H5T_INTEGER || type == H5T_FLOAT; }

}  // namespace

void require_success(std::int64_t status) {
  if (status >= 0) return;
  std::array<char, 160> cause{"unknown fault"};
  const auto note_innermost = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    auto& out = *static_cast<decltype(cause)*>(text);
    if (depth == 0 && error->desc != nullptr) {
      out[std::string_view(error->desc).copy(out.data(), out.size() - 1)] = '\0';
    }
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_innermost, &cause);
  std::string message = std::string("HDF5 reports: ") + cause.data();
  if (message.find("version") != std::string::npos) {
    message += "; if it is only newer than this HDF5, save it without libver='latest'";
  }
  throw ReadError(message);
}

Handle::Handle(hid_t id) : id_(id) { require_success(id); }

Stored::Stored(hid_t object)
    : object_(object),
      is_attribute_(H5Iget_type(object) == H5I_ATTR),
      type_(is_attribute_ ? H5Aget_type(object) : H5Dget_type(object)) {
  const Handle space(is_attribute_ ? H5Aget_space(object) : H5Dget_space(object));
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const int axes = H5Sget_simple_extent_dims(space, extents.data(), nullptr);
  require_success(axes);
  shape_.assign(extents.begin(), extents.begin() + axes);
  if (H5Sget_simple_extent_type(space) == H5S_NULL) shape_ = {0};
}

std::optional<Words> Stored::part_names() const {
  if (H5Tget_class(type_) != H5T_COMPOUND || H5Tget_nmembers(type_) != 2) return std::nullopt;
  Words names;
  for (unsigned member = 0; member < 2; ++member) {
    if (!is_number_class(H5Tget_member_class(type_, member))) return std::nullopt;
    char* name = H5Tget_member_name(type_, member);
    names.emplace_back(name == nullptr ? "" : name);
    H5free_memory(name);
  }
  if (lowercase(names[0]).starts_with('i')) std::swap(names[0], names[1]);
  const bool is_pair = is_any(trim(lowercase(names[0]), "_"), {"r", "re", "real"}) &&
                       is_any(trim(lowercase(names[1]), "_"), {"i", "im", "imag", "imaginary"});
  return is_pair ? std::optional(names) : std::nullopt;
}

Stored::Kind Stored::kind() const {
  const H5T_class_t type = H5Tget_class(type_);
  if (is_number_class(type) || part_names()) return Kind::numbers;
  if (type == H5T_STRING) return Kind::text;
  if (type == H5T_ARRAY || type == H5T_VLEN) return Kind::nested;
  return H5Tequal(type_, H5T_STD_REF_OBJ) > 0 ? Kind::references : Kind::other;
}

void Stored::read(hid_t memory_type, void* into) const {
  if (checked_size(shape_) == 0) return;
  require_success(is_attribute_
                      ? H5Aread(object_, memory_type, into)
                      : H5Dread(object_, memory_type, H5S_ALL, H5S_ALL, H5P_DEFAULT, into));
}

std::vector<Complex> Stored::numbers() const {
  const std::optional<Words> parts = part_names();
  if (!parts) {
    std::vector<double> reals(checked_size(shape_));
    read(H5T_NATIVE_DOUBLE, reals.data());
    return {reals.begin(), reals.end()};
  }
  const Handle pair(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  require_success(H5Tinsert(pair, (*parts)[0].c_str(), 0, H5T_NATIVE_DOUBLE));
  require_success(H5Tinsert(pair, (*parts)[1].c_str(), sizeof(double), H5T_NATIVE_DOUBLE));
  std::vector<Complex> values(checked_size(shape_));
  read(pair, values.data());
  return values;
}

Words Stored::words() const {
  const auto count = static_cast<std::size_t>(checked_size(shape_));
  const std::size_t length = H5Tget_size(type_);
  if (count > max_words || count * length > max_entries) return {};
  // The stored type also serves in memory, since HDF5 does not convert between character sets.
  Words words;
  if (H5Tis_variable_str(type_) > 0) {
    std::vector<char*> strings(count);
    read(type_, strings.data());
    for (char* string : strings) {
      words.emplace_back(string == nullptr ? "" : string);
      H5free_memory(string);
    }
    return words;
  }
  std::string padded(count * length, '\0');
  read(type_, padded.data());
  for (std::size_t n = 0; n < count; ++n) {
    const std::string_view word = std::string_view(padded).substr(n * length, length);
    words.emplace_back(trim(word.substr(0, word.find('\0'))));
  }
  return words;
}

std::vector<hobj_ref_t> Stored::references() const {
  check_variable_count(checked_size(shape_));
  std::vector<hobj_ref_t> references(checked_size(shape_));
  read(H5T_STD_REF_OBJ, references.data());
  return references;
}

bool has_attribute(hid_t object, const char* name) { return H5Aexists(object, name) > 0; }

std::string text_attribute(hid_t object, const char* name) {
  if (!has_attribute(object, name)) return {};
  const Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
  const Stored stored(attribute);
  const Words words = stored.kind() == Stored::Kind::text ? stored.words() : Words{};
  return words.empty() ? "" : words[0];
}

}  // namespace qroof::formats
