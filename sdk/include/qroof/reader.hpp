// All that a reader plugin needs:
//
//   class Amplitudes : public qroof::Reader {
//    public:
//     static qroof::ReaderInfo info() { return {.name = "amplitudes", .summary = "Our lab's"}; }
//     bool recognises(const qroof::InputFile& file) const override {
//       return file.bytes().starts_with("AMP1");
//     }
//     qroof::FileContent read(const qroof::InputFile& file) const override {
//       qroof::Array ket = parse(file.bytes());
//       return {.variables = {qroof::loaded_variable("psi", std::move(ket))}};
//     }
//   };
//   QROOF_EXPORT_READER(Amplitudes)
#pragma once

#include <qroof/abi_reader.h>

#include <cstdio>
#include <cstring>
#include <memory>
#include <new>
#include <qroof/detail/plain_array.hpp>
#include <qroof/file_content.hpp>
#include <string>
#include <string_view>

namespace qroof::inline sdk {

struct ReaderInfo {
  std::string name{};
  std::string summary{};
  std::string description{};
};

/// What the engine would make of an array.
struct Rating {
  bool fits = false;       ///< its shape can hold kets or square matrices
  bool is_state = false;   ///< and they are states, to within a few percent
  bool is_matrix = false;  ///< and they are no kets
};

/// Cheap to copy. It and its views last as long as the variables that were read from it.
class InputFile {
 public:
  explicit InputFile(const qroof_file& plain) : plain_(&plain) {}

  [[nodiscard]] std::string_view bytes() const {
    return {plain_->bytes, static_cast<std::size_t>(plain_->byte_count)};
  }
  [[nodiscard]] bool is_text() const {
    qroof_error ignored;
    const char* text = nullptr;
    std::int64_t count = 0;
    return plain_->text(plain_->context, &text, &count, &ignored) == 0;
  }
  /// UTF-8 with "\n" line ends, whatever the file's encoding. Throws a ReadError unless `is_text`.
  [[nodiscard]] std::string_view text() const {
    qroof_error error{};
    const char* text = nullptr;
    std::int64_t count = 0;
    if (plain_->text(plain_->context, &text, &count, &error) != 0) throw ReadError(error.text);
    return {text, static_cast<std::size_t>(count)};
  }

  /// Without its folder. Users rename files, so prefer the content.
  [[nodiscard]] std::string_view name() const { return plain_->name; }
  /// For libraries that take only a path. Empty if the bytes came from a pipe or an archive.
  [[nodiscard]] std::string_view path() const { return plain_->path; }
  [[nodiscard]] bool is_sheet() const { return plain_->is_sheet != 0; }
  /// Of the state, or 0 if the user gave no dims.
  [[nodiscard]] Index dimension() const { return plain_->dimension; }

  /// The variable that the user asked for, or empty. A reader still lists the others.
  [[nodiscard]] std::string_view wanted() const {
    return QROOF_HAS_FIELD(qroof_file, plain_, wanted) ? plain_->wanted : "";
  }

  /// Settles a notation with two meanings. A `dimension` of 0 allows any.
  [[nodiscard]] Rating rate(const Array& array, Index dimension) const {
    const std::uint32_t flags = detail::with_plain_array(array, [&](const qroof_array& plain) {
      return plain_->rate(plain_->context, &plain, dimension);
    });
    return {(flags & QROOF_RATING_FITS) != 0, (flags & QROOF_RATING_STATE) != 0,
            (flags & QROOF_RATING_MATRIX) != 0};
  }

 private:
  const qroof_file* plain_;
};

/// Each call is made on a new object. Either may throw a ReadError, which refuses the file.
class Reader {
 public:
  virtual ~Reader() = default;

  /// Quick, and true only for files of this format, even damaged ones.
  [[nodiscard]] virtual bool recognises(const InputFile& file) const = 0;
  /// Gives every variable, also those that cannot be read, and chooses none.
  [[nodiscard]] virtual FileContent read(const InputFile& file) const = 0;
};

namespace detail {

template <typename Work>
std::int32_t guarded_read(qroof_error* error, Work work) noexcept {
  const auto fail = [error](const char* text) {
    std::snprintf(error->text, sizeof error->text, "%s", text);
    return 1;
  };
  try {
    work();
    return 0;
  } catch (const std::bad_alloc&) {
    return fail("there is not enough memory to read it");
  } catch (const std::exception& cause) {
    return fail(cause.what());
  } catch (...) {
    return fail("its reader threw an unknown exception");
  }
}

inline void list_content(const FileContent& content, const qroof_content_sink& sink) {
  for (const Variable& variable : content.variables) {
    const PlainWords words(variable.words);
    const qroof_variable plain{.size = sizeof(qroof_variable),
                               .shape_unknown = variable.shape_unknown ? 1 : 0,
                               .name = variable.name.c_str(),
                               .axes = std::ssize(variable.shape),
                               .shape = variable.shape.data(),
                               .words = words.plain()};
    sink.variable(sink.context, &plain);
  }
  for (const InnerFile& member : content.members) {
    sink.member(sink.context, member.name.c_str(), member.bytes.data(), std::ssize(member.bytes),
                member.is_sheet ? 1 : 0);
    if (!member.caveat.empty() && QROOF_HAS_FIELD(qroof_content_sink, &sink, member_caveat))
      sink.member_caveat(sink.context, member.caveat.c_str());
  }
  for (const std::string& warning : content.warnings) sink.warning(sink.context, warning.c_str());
}

template <class Class>
struct ReaderExport {
  static std::int32_t recognises(const qroof_file* file, std::int32_t* yes, qroof_error* error) {
    return guarded_read(error, [&] { *yes = Class().recognises(InputFile(*file)) ? 1 : 0; });
  }

  static void* open(const qroof_file* file, const qroof_content_sink* sink, qroof_error* error) {
    std::unique_ptr<FileContent> content;
    const std::int32_t status = guarded_read(error, [&] {
      content = std::make_unique<FileContent>(Class().read(InputFile(*file)));
      list_content(*content, *sink);
    });
    return status == 0 ? content.release() : nullptr;
  }

  static std::int32_t load(void* self, std::int64_t index, void (*take)(void*, const qroof_array*),
                           void* context, qroof_error* error) {
    return guarded_read(error, [&] {
      const SharedArray array = static_cast<FileContent*>(self)->variables.at(index).load();
      if (!array) throw ReadError("its reader gave no array");
      with_plain_array(*array, [&](const qroof_array& plain) { take(context, &plain); });
    });
  }

  static void close(void* self) { delete static_cast<FileContent*>(self); }

  static const void* find(const char* name) {
    static constexpr qroof_reader_table table{sizeof table, recognises, open, load, close};
    return std::strcmp(name, QROOF_READER) == 0 ? &table : nullptr;
  }

  ReaderInfo info = Class::info();
  qroof_plugin plugin{.abi_version = QROOF_ABI_VERSION,
                      .size = sizeof(qroof_plugin),
                      .name = info.name.c_str(),
                      .alias = "",
                      .summary = info.summary.c_str(),
                      .description = info.description.c_str(),
                      .parameter_count = 0,
                      .parameters = nullptr,
                      .measure = nullptr,
                      .optimizer = nullptr,
                      .find = find};
};

}  // namespace detail
}  // namespace qroof::inline sdk

/// Makes a Reader with a static `info()` the plugin of this shared object.
#define QROOF_EXPORT_READER(...)                                                    \
  extern "C" [[gnu::visibility("default")]] const qroof_plugin* qroof_plugin_entry( \
      const qroof_host* /*host*/) noexcept {                                        \
    try {                                                                           \
      static const ::qroof::detail::ReaderExport<__VA_ARGS__> exported;             \
      return &exported.plugin;                                                      \
    } catch (...) {                                                                 \
      return nullptr;                                                               \
    }                                                                               \
  }
