// Plain HDF5, and the conventions that MATLAB (MAT 7.3), Octave and Julia add to it.
#include <fmt/core.h>
#include <hdf5.h>

#include <algorithm>
#include <array>
#include <optional>
#include <qroof/formats/array.hpp>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/transfer.hpp>
#include <qroof/formats/unicode.hpp>
#include <qroof/reader.hpp>
#include <string>
#include <utility>
#include <vector>

#include "stored.hpp"

namespace qroof::formats {
namespace {

enum class Writer { plain, matlab, octave, julia };

struct Link {
  std::string name;
  H5L_type_t type;
};

std::vector<Link> links_of(hid_t group) {
  std::vector<Link> links;
  const auto add = [](hid_t, const char* name, const H5L_info_t* info, void* list) -> herr_t {
    static_cast<std::vector<Link>*>(list)->push_back({name, info->type});
    return 0;
  };
  require_success(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &links));
  return links;
}

bool has_member(const std::vector<Link>& links, std::string_view name) {
  return std::any_of(links.begin(), links.end(), [&](const Link& link) {
    return link.name == name && link.type == H5L_TYPE_HARD;
  });
}

/// A file must not make qroof open other files.
bool lies_elsewhere(hid_t dataset) {
  const Handle properties(H5Dget_create_plist(dataset));
  return H5Pget_layout(properties) == H5D_VIRTUAL || H5Pget_external_count(properties) != 0;
}

/// Throws a ReadError that names the first filter that this HDF5 lacks.
void require_filters(hid_t dataset) {
  const Handle properties(H5Dget_create_plist(dataset));
  for (int n = 0; n < H5Pget_nfilters(properties); ++n) {
    std::array<char, 40> name{};
    const H5Z_filter_t filter = H5Pget_filter2(properties, n, nullptr, nullptr, nullptr,
                                               name.size() - 1, name.data(), nullptr);
    if (H5Zfilter_avail(filter) > 0) continue;
    throw ReadError(
        fmt::format("it is packed with the filter '{}' (number {}), which this HDF5 lacks; save it "
                    "with gzip or unpacked",
                    excerpt(name.data()), filter));
  }
}

/// A soft link may lead on to a link to another file.
herr_t refuse_other_file(const char* /*parent*/, const char* /*group*/, const char* /*file*/,
                         const char* /*object*/, unsigned* /*flags*/, hid_t /*access*/,
                         void* /*data*/) {
  return -1;
}

/// A larger dataset is only listed, and read when its numbers are asked for.
bool is_read_later(const Shape& shape) {
  constexpr double most_read_at_once = 1 << 18;
  double size = 1;
  for (const Index extent : shape) size *= static_cast<double>(extent);
  return size > most_read_at_once;
}

/// Millions of integers of one or two bytes, in no square matrix, are neither a state nor counts.
bool holds_images(hid_t dataset, const Shape& shape) {
  constexpr hssize_t fewest_pixels = 1 << 22;
  const Handle type(H5Dget_type(dataset));
  return H5Tget_class(type) == H5T_INTEGER && H5Tget_size(type) <= 2 && shape.size() > 2 &&
         H5Sget_simple_extent_npoints(Handle(H5Dget_space(dataset))) > fewest_pixels;
}

std::string joined_name(const std::string& parent, const std::string& member) {
  return parent.empty() ? member : parent + "." + member;
}

class Walker {
 public:
  /// `wanted` is the user's choice, and `large` the one large dataset to read.
  Walker(Writer writer, std::string_view wanted, std::optional<std::string> large,
         VariableSender& out)
      : writer_(writer), wanted_(trim(wanted, "/")), large_(std::move(large)), out_(out) {
    std::replace(wanted_.begin(), wanted_.end(), '/', '.');
  }

  void visit_group(hid_t group, const std::string& name, std::size_t depth) {
    const std::vector<Link> links = links_of(group);
    if (has_attribute(group, "MATLAB_sparse")) return send_sparse(group, links, name);
    if (has_member(links, "indptr") || has_member(links, "cidx")) {
      return out_.damaged(name, "this sparse layout is not read; save the full matrix");
    }
    if (has_attribute(group, "OCTAVE_NEW_FORMAT") && has_member(links, "value")) {
      writer_ = Writer::octave;
      return visit(Handle(H5Oopen(group, "value", H5P_DEFAULT)), name, depth + 1);
    }
    for (const Link& link : links) {
      const bool is_internal = writer_ == Writer::matlab  ? link.name.starts_with('#')
                               : writer_ == Writer::julia ? link.name.starts_with('_')
                                                          : false;
      if (depth == 0 && is_internal) continue;
      const std::string member = joined_name(name, link.name);
      if (link.type == H5L_TYPE_HARD) {
        visit(Handle(H5Oopen(group, link.name.c_str(), H5P_DEFAULT)), member, depth + 1);
      } else if (link.type == H5L_TYPE_SOFT) {
        // Otherwise its target would be there twice, and be its own rival.
        if ((wanted_ + ".").starts_with(member + ".")) follow(group, link.name, member, depth);
      } else {
        out_.damaged(member, "it is a link to another file, which is not followed");
      }
    }
    send_attributes(group, name);
  }

 private:
  void follow(hid_t group, const std::string& link, const std::string& name, std::size_t depth) {
    const Handle access(H5Pcreate(H5P_LINK_ACCESS));
    require_success(H5Pset_elink_cb(access, refuse_other_file, nullptr));
    const hid_t target = H5Oopen(group, link.c_str(), access);
    if (target < 0) return out_.unreadable(name, {}, "it is a link to nothing in this file");
    visit(Handle(target), name, depth + 1);
  }

  void visit(hid_t object, const std::string& name, std::size_t depth) {
    check_nesting(depth);
    check_variable_count(++visited_);
    const H5I_type_t type = H5Iget_type(object);
    if (type == H5I_GROUP) visit_group(object, name, depth);
    if (type != H5I_DATASET) return;
    visit_dataset(object, name, depth);
    send_attributes(object, name);
  }

  void visit_dataset(hid_t dataset, const std::string& name, std::size_t depth) {
    const Stored stored(dataset);
    if (lies_elsewhere(dataset)) {
      return out_.unreadable(name, shape_of(stored), "it lies in other files, which are not read");
    }
    H5D_space_status_t status{};
    require_success(H5Dget_space_status(dataset, &status));
    if (status == H5D_SPACE_STATUS_NOT_ALLOCATED || has_attribute(dataset, "MATLAB_empty")) {
      return out_.unreadable(name, {}, "it is empty, or was never written");
    }
    if (has_attribute(dataset, "MATLAB_object_decode")) {
      return out_.unreadable(name, {}, "it is not a numeric array");
    }
    const std::string matlab_class = text_attribute(dataset, "MATLAB_class");
    if (stored.kind() == Stored::Kind::references && writer_ != Writer::plain) {
      return visit_elements(dataset, stored, name, depth,
                            writer_ == Writer::matlab && matlab_class.empty());
    }
    if (holds_images(dataset, stored.shape()) && name != wanted_) {
      return out_.unreadable(name, {}, "it holds images or the like");
    }
    try {
      require_filters(dataset);
      matlab_class == "char" ? send_characters(stored, name) : send(stored, name);
    } catch (const ReadError& error) {
      out_.unreadable(name, shape_of(stored), error.what());
    }
  }

  /// Of a cell array, or of the field "s.rho" of a struct array, which gives "s(1).rho", ….
  void visit_elements(hid_t dataset, const Stored& stored, const std::string& name,
                      std::size_t depth, bool is_field) {
    const std::size_t dot = is_field ? name.rfind('.') : std::string::npos;
    std::size_t place = 0;
    for (const hobj_ref_t& reference : stored.references()) {
      const std::string element =
          dot == std::string::npos
              ? fmt::format("{}{{{}}}", name, ++place)
              : fmt::format("{}({}){}", name.substr(0, dot), ++place, name.substr(dot));
      visit(Handle(H5Rdereference2(dataset, H5P_DEFAULT, H5R_OBJECT, &reference)), element,
            depth + 1);
    }
  }

  /// Where the first index runs fastest, the axes are stored in the opposite order.
  [[nodiscard]] Shape shape_of(const Stored& stored) const {
    const Shape& shape = stored.shape();
    return writer_ == Writer::plain ? shape : Shape(shape.rbegin(), shape.rend());
  }

  std::vector<Complex> numbers_within_budget(const Stored& stored) {
    const Index size = checked_size(stored.shape());
    if (size > budget_) {
      throw ReadError(fmt::format("the file is too large: the limit is {} entries", max_entries));
    }
    budget_ -= size;
    return stored.numbers();
  }

  void send(const Stored& stored, const std::string& name) {
    switch (stored.kind()) {
      case Stored::Kind::numbers:
        if (is_read_later(stored.shape()) && excerpt(name, longest_name) != large_)
          return out_.unreadable(name, shape_of(stored), "it was not read");
        return out_.dense(
            name, {shape_of(stored), numbers_within_budget(stored), writer_ != Writer::plain});
      case Stored::Kind::text:
        return out_.words(name, stored.words());
      case Stored::Kind::nested:
        return out_.damaged(name, "its entries are lists, which are not read");
      default:
        return out_.unreadable(name, {}, "it is not a numeric array");
    }
  }

  void send_characters(const Stored& stored, const std::string& name) {
    const Shape shape = shape_of(stored);
    const auto size = static_cast<std::size_t>(checked_size(shape));
    Words rows(shape.size() == 2 && size > 0 && size <= max_words ? shape[0] : 0);
    if (!rows.empty() && stored.kind() == Stored::Kind::numbers) {
      std::size_t n = 0;
      for (const Complex unit : stored.numbers()) {
        append_character(rows[n++ % rows.size()], static_cast<char32_t>(unit.real()));
      }
    }
    out_.words(name, rows);
  }

  /// In a plain file, they are where dims and labels are kept.
  void send_attributes(hid_t object, const std::string& name) {
    if (writer_ != Writer::plain) return;
    Words keys;
    const auto add = [](hid_t, const char* key, const H5A_info_t*, void* list) -> herr_t {
      static_cast<Words*>(list)->emplace_back(key);
      return 0;
    };
    require_success(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &keys));
    for (const std::string& key : keys) {
      const Handle attribute(H5Aopen(object, key.c_str(), H5P_DEFAULT));
      const Stored stored(attribute);
      if (stored.kind() != Stored::Kind::nested) send(stored, joined_name(name, key));
    }
  }

  /// MATLAB's compressed columns: "jc" has where each starts in "ir" and "data".
  void send_sparse(hid_t group, const std::vector<Link>& links, const std::string& name) {
    const auto member = [&](const char* key) -> std::vector<Complex> {
      if (!has_member(links, key)) return {};
      const Handle dataset(H5Dopen2(group, key, H5P_DEFAULT));
      return lies_elsewhere(dataset) ? std::vector<Complex>{}
                                     : numbers_within_budget(Stored(dataset));
    };
    const auto index = [](const std::vector<Complex>& list, std::size_t n) {
      if (n >= list.size() || !(list[n].real() >= 0 && list[n].real() <= 1e15)) {
        throw ReadError("a sparse matrix has indices out of range");
      }
      return static_cast<std::size_t>(list[n].real());
    };
    const std::vector<Complex> starts = member("jc");
    const std::vector<Complex> rows = member("ir");
    const std::vector<Complex> data = member("data");
    const Handle height(H5Aopen(group, "MATLAB_sparse", H5P_DEFAULT));
    std::vector<SparseEntry> entries;
    for (std::size_t column = 0; column + 1 < starts.size(); ++column) {
      for (std::size_t n = index(starts, column); n < index(starts, column + 1); ++n) {
        if (n != entries.size() || n >= data.size()) throw ReadError("a sparse matrix lacks data");
        entries.push_back({index(rows, n), column, data[n]});
      }
    }
    out_.sparse(name,
                {static_cast<Index>(index(Stored(height).numbers(), 0)), std::ssize(starts) - 1},
                entries);
  }

  static constexpr int longest_name = 200;  // as the parent gets it

  Writer writer_;
  std::string wanted_;
  std::optional<std::string> large_;
  VariableSender& out_;
  Index budget_ = max_entries;
  std::size_t visited_ = 0;
};

Writer writer_of(std::string_view bytes) {
  constexpr std::size_t mat_version_at = 124;
  if (bytes.size() > mat_version_at &&
      bytes.substr(mat_version_at).starts_with(std::string_view("\0\2IM", 4))) {
    return Writer::matlab;
  }
  const bool is_jld = bytes.starts_with("HDF5-based Julia") || bytes.starts_with("Julia data file");
  return is_jld ? Writer::julia : Writer::plain;
}

class Hdf5Reader : public Reader {
 public:
  static ReaderInfo info() {
    return {.name = "hdf5", .summary = "HDF5, plain or as a MAT file of version 7.3"};
  }

  [[nodiscard]] bool recognises(const InputFile& file) const override {
    // A block of the writer's own, of 512 bytes times a power of two, may come first.
    const std::string_view bytes = file.bytes();
    for (std::size_t at = 0; at < bytes.size(); at = std::max<std::size_t>(512, 2 * at)) {
      if (bytes.substr(at).starts_with("\x89HDF\r\n")) return true;
    }
    return writer_of(bytes) == Writer::matlab;
  }

  [[nodiscard]] FileContent read(const InputFile& file) const override {
    Variables variables = walk(file, std::nullopt);
    for (std::size_t n = 0; n < variables.size(); ++n) {
      if (!is_read_later(variables[n].shape)) continue;
      variables[n].load = [file, n, name = variables[n].name] {
        return walk(file, name).at(n).load();
      };
    }
    return {.variables = std::move(variables)};
  }

 private:
  static Variables walk(const InputFile& file, const std::optional<std::string>& large) {
    const Writer writer = writer_of(file.bytes());
    const auto dump = [&](VariableSender& out) {
      H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
      H5PLset_loading_state(0);
      const Handle access(H5Pcreate(H5P_FILE_ACCESS));
      H5Pset_file_locking(access, false, true);
      std::string path(file.path());
      if (path.empty()) {
        path = "/dev/null/image";  // an image in memory needs a name that no file has
        H5Pset_fapl_core(access, file.bytes().size(), false);
        H5Pset_file_image(access, const_cast<char*>(file.bytes().data()), file.bytes().size());
      }
      const Handle opened(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
      Walker(writer, file.wanted(), large, out)
          .visit_group(Handle(H5Gopen2(opened, "/", H5P_DEFAULT)), "", 0);
    };
    constexpr std::size_t best_compression = 1024;  // of deflate
    const std::size_t unpacked =
        std::min(max_unpacked_bytes, best_compression * file.bytes().size());
    return read_isolated(file, writer == Writer::matlab ? "MAT" : "HDF5", unpacked, dump);
  }
};

}  // namespace
}  // namespace qroof::formats

QROOF_EXPORT_READER(qroof::formats::Hdf5Reader)
