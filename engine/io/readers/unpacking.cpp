#include "engine/io/readers/unpacking.hpp"

#include <fmt/format.h>

#include <qroof/formats/array.hpp>
#include <qroof/formats/cursor.hpp>
#include <qroof/formats/unicode.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/core/base/fork_barrier.hpp"
#include "engine/io/files/limits.hpp"

namespace qroof::io {
namespace {

/// Stands for a member that could not be read. A sheet of notes is told from a state's by how few
/// of its cells start like a number.
Variable failed_member(const Source& member, const std::string& cause) {
  constexpr Index fewest_of_a_state = 12;
  Index numbers = 0;
  for (Cursor in{member.bytes()}; !in.done();) {
    in.skip(";\n\"(+-.");
    numbers += is_digit(in.peek()) ? 1 : 0;
    in.take_while([](char c) { return !is_one_of(c, ";\n"); });
  }
  return {member.origin().name,
          numbers == 0 ? Shape{} : Shape{1},
          [cause]() -> SharedArray { throw InputError(cause); },
          {},
          !member.origin().is_sheet || numbers >= fewest_of_a_state};
}

std::string member_prefix(const Source& member) {
  const Source::Origin& origin = member.origin();
  if (origin.name.empty()) return "";
  return fmt::format("{}'{}': ", origin.is_sheet ? "sheet " : "", excerpt(origin.name));
}

void unpack_at(const std::shared_ptr<Source>& source, const FindReader& find, int depth,
               Unpacked& all) {
  if (depth > max_packing_depth) {
    throw InputError(fmt::format("it is packed too deeply: the limit is {}", max_packing_depth));
  }
  all.innermost = {source};
  const ReaderProxy reader = find(*source);
  all.reader = reader.name();
  Listing listing = reader.read(source);
  all.variables = std::move(listing.variables);
  all.warnings = std::move(listing.warnings);
  if (!listing.members.empty()) all.innermost.clear();

  const bool alone = listing.members.size() == 1 && all.variables.empty();
  for (const std::shared_ptr<Source>& member : listing.members) {
    const Source::Origin& origin = member->origin();
    Unpacked inner;
    std::string failure;
    try {
      unpack_at(member, find, depth + 1, inner);
    } catch (const InputError& error) {
      failure = error.what();
      inner.variables = {failed_member(*member, failure)};
    }
    all.innermost.insert(all.innermost.end(), inner.innermost.begin(), inner.innermost.end());
    if (alone && !origin.is_sheet) all.reader = inner.reader;
    if (alone && !failure.empty()) throw InputError(member_prefix(*member) + failure);
    for (const std::string& warning : inner.warnings) {
      all.warnings.push_back(member_prefix(*member) + warning);
    }
    for (Variable& variable : inner.variables) {
      if (inner.variables.size() == 1 && (!alone || origin.is_sheet)) {
        variable.name = origin.name;
      } else if (!alone) {
        variable.name = origin.name + (variable.name.empty() ? "" : "." + variable.name);
      }
      all.variables.push_back(std::move(variable));
    }
    check_variable_count(all.variables.size());
  }
}

}  // namespace

void unpack(const std::shared_ptr<Source>& source, const FindReader& find, Unpacked& unpacked) {
  const ForkBarrier barrier;  // Finding a reader takes locks, and so do the readers.
  unpack_at(source, find, 0, unpacked);
}

void heed_caveat(const std::string& caveat, bool is_named, Words& warnings) {
  if (caveat.empty()) return;
  if (is_named) return warnings.push_back(fmt::format("read the whole sheet, though {}", caveat));
  throw InputError(
      fmt::format("{}; delete what is not meant, or name the sheet with {} to read all of it",
                  caveat, option_name("variable")));
}

}  // namespace qroof::io
