#include "engine/io/results/datum.hpp"

#include <nlohmann/json.hpp>

namespace qroof {
namespace {

using DatumJson = nlohmann::ordered_json;

DatumJson json_of(const Datum& datum) {
  using enum Datum::Kind;
  if (datum.is_null()) return nullptr;
  if (datum.kind == flag) return datum.number != 0;
  if (datum.kind == real) return datum.number;
  if (datum.kind == text) return datum.text;
  if (datum.kind == integer) {
    return datum.number < 0 ? DatumJson(std::stoll(datum.text))
                            : DatumJson(std::stoull(datum.text));
  }
  DatumJson json = datum.kind == map ? DatumJson::object() : DatumJson::array();
  for (const Datum& item : datum.items) {
    (datum.kind == map ? json[item.key] : json.emplace_back()) = json_of(item);
  }
  for (const double x : datum.reals) json.push_back(x);
  for (Index i = 0; i < datum.matrix.rows(); ++i) {
    DatumJson& row = json.emplace_back();
    for (const Complex z : datum.matrix.row(i)) row.push_back({z.real(), z.imag()});
  }
  return json;
}

Datum datum_of(const DatumJson& json) {
  if (json.is_null()) return {};
  if (json.is_boolean()) return json.get<bool>();
  if (json.is_number_unsigned()) return json.get<std::uint64_t>();
  if (json.is_number_integer()) return json.get<std::int64_t>();
  if (json.is_number()) return json.get<double>();
  if (json.is_string()) return json.get<std::string>();
  Datum datum(json.is_object() ? Datum::Kind::map : Datum::Kind::list);
  datum.items.reserve(json.size());
  for (auto item = json.begin(); item != json.end(); ++item) {
    datum.items.push_back(datum_of(*item));
    if (json.is_object()) datum.items.back().key = item.key();
  }
  return datum;
}

}  // namespace

const Datum& Datum::operator[](std::string_view name) const {
  static const Datum absent;
  for (const Datum& item : items) {
    if (item.key == name) return item;
  }
  return absent;
}

Datum& Datum::set(const std::string& name, Datum value) {
  kind = Kind::map;
  value.key = name;
  auto entry = items.begin();
  while (entry != items.end() && entry->key != name) ++entry;
  (entry != items.end() ? *entry : items.emplace_back()) = std::move(value);
  return *this;
}

std::string to_json(const Datum& datum) {
  return json_of(datum).dump(-1, ' ', false, DatumJson::error_handler_t::replace);
}

Datum parse_json(std::string_view text) { return datum_of(DatumJson::parse(text)); }

}  // namespace qroof
