#include "engine/io/readers/reader_proxy.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <cstring>
#include <exception>
#include <qroof/formats/characters.hpp>
#include <qroof/formats/unicode.hpp>
#include <utility>

#include "engine/core/base/errors.hpp"
#include "engine/io/files/encoding.hpp"
#include "engine/io/files/limits.hpp"
#include "engine/io/states/layout_choice.hpp"

namespace qroof::io {
namespace {

/// Text copied from a chat or a README comes between two lines of these.
constexpr std::string_view code_fence = "```";

void blank_code_fence(std::string& text) {
  if (!trim(text).starts_with(code_fence) || !trim(text).ends_with(code_fence)) return;
  for (const std::size_t start : {text.find(code_fence), text.rfind(code_fence)}) {
    for (std::size_t at = start; text[at] == '`' || is_letter(text[at]); ++at) text[at] = ' ';
  }
}

/// Most large texts are, and so need no second copy.
bool is_decoded_already(std::string_view bytes) {
  return bytes.find('\0') == bytes.npos && bytes.find('\r') == bytes.npos &&
         !bytes.starts_with("\xEF\xBB\xBF") && !bytes.ends_with('\x1A') &&
         !trim(bytes).starts_with(code_fence) && is_utf8(bytes);
}

InputError reported(const qroof_error& error) {
  const std::string_view text(error.text, strnlen(error.text, sizeof error.text));
  return InputError{text.empty() ? "its reader failed, and gave no cause"
                                 : excerpt(text, sizeof error.text)};
}

void require_sound(bool holds, const char* fault) {
  if (!holds) throw InputError(fmt::format("its reader is at fault: it gave {}", fault));
}

Words words_from(const qroof_words& plain) {
  Words words;
  for (Index n = 0; n < plain.count; ++n) {
    words.emplace_back(plain.items[n] == nullptr ? "" : plain.items[n]);
  }
  return words;
}

Shape extents_from(const std::int64_t* extents, std::int64_t count) {
  require_sound(count >= 0, "a negative number of axes");
  check_nesting(count);
  return {extents, extents + count};
}

Array array_from(const qroof_array& plain) {
  require_sound(QROOF_HAS_FIELD(qroof_array, &plain, column_labels), "an incomplete array");
  Array array{extents_from(plain.shape, plain.axes),
              {},
              plain.column_major != 0,
              extents_from(plain.dims, plain.parties),
              words_from(plain.row_labels),
              words_from(plain.column_labels)};
  require_sound(plain.count == checked_size(array.shape), "too many or too few values for a shape");
  const auto* values = reinterpret_cast<const Complex*>(plain.values);
  array.values.assign(values, values + plain.count);
  const auto fit = [&](const Words& labels, Index axis) {
    return labels.empty() || (axis >= 0 && std::ssize(labels) == array.shape[axis]);
  };
  require_sound(fit(array.row_labels, plain.axes - 2) && fit(array.column_labels, plain.axes - 1),
                "too many or too few labels for an axis");
  return array;
}

std::uint32_t rate_array(void* /*context*/, const qroof_array* plain,
                         std::int64_t dimension) noexcept {
  try {
    const std::optional<Fit> fit =
        best_fit(std::make_shared<const Array>(array_from(*plain)), dimension);
    if (!fit) return 0;
    return QROOF_RATING_FITS | (fit->is_state ? QROOF_RATING_STATE : 0) |
           (fit->layout.is_ket() ? 0 : QROOF_RATING_MATRIX);
  } catch (const std::exception&) {
    return 0;
  }
}

/// Gathers what a reader hands over. An exception must not pass through the reader, so it waits.
template <typename Result>
struct Gathering {
  Result result{};
  std::exception_ptr failure{};

  template <typename Step>
  static void step(void* self, Step take) noexcept {
    auto& gathering = *static_cast<Gathering*>(self);
    try {
      if (!gathering.failure) take(gathering.result);
    } catch (...) {
      gathering.failure = std::current_exception();
    }
  }

  Result finish() {
    if (failure) std::rethrow_exception(failure);
    return std::move(result);
  }
};

struct OpenContent {
  OpenContent(const qroof_reader_table* reader, std::shared_ptr<const void> library,
              std::shared_ptr<Source> file)
      : table(reader), keeper(std::move(library)), source(std::move(file)) {}
  ~OpenContent() {
    if (self != nullptr) table->close(self);
  }
  OpenContent(const OpenContent&) = delete;
  OpenContent& operator=(const OpenContent&) = delete;

  [[nodiscard]] SharedArray load(Index index) const {
    Gathering<SharedArray> gathering;
    const auto take = [](void* context, const qroof_array* plain) {
      Gathering<SharedArray>::step(context, [&](SharedArray& array) {
        array = std::make_shared<const Array>(array_from(*plain));
      });
    };
    qroof_error error{};
    if (table->load(self, index, take, &gathering, &error) != 0) throw reported(error);
    SharedArray array = gathering.finish();
    require_sound(array != nullptr, "no array");
    return array;
  }

  const qroof_reader_table* table;
  std::shared_ptr<const void> keeper;
  std::shared_ptr<Source> source;
  void* self = nullptr;
};

struct ListingSink {
  std::shared_ptr<const OpenContent> content;
  Listing listing;

  static void variable(void* context, const qroof_variable* plain) {
    Gathering<ListingSink>::step(context, [&](ListingSink& sink) {
      require_sound(QROOF_HAS_FIELD(qroof_variable, plain, words), "an incomplete variable");
      Variables& variables = sink.listing.variables;
      check_variable_count(variables.size() + 1);
      variables.push_back(
          {plain->name == nullptr ? "" : plain->name, extents_from(plain->shape, plain->axes),
           [open = sink.content, index = std::ssize(variables)] { return open->load(index); },
           words_from(plain->words), plain->shape_unknown != 0});
    });
  }

  static void member(void* context, const char* name, const char* bytes, std::int64_t count,
                     std::int32_t is_sheet) {
    Gathering<ListingSink>::step(context, [&](ListingSink& sink) {
      require_sound(count >= 0 && name != nullptr, "a member without a name or a size");
      check_variable_count(sink.listing.members.size() + 1);
      const Source::Origin& outer = sink.content->source->origin();
      sink.listing.members.push_back(std::make_shared<Source>(
          std::string_view(bytes, count), sink.content,
          Source::Origin{name, "", is_sheet != 0, outer.dimension, outer.wanted}));
    });
  }

  static void member_caveat(void* context, const char* text) {
    Gathering<ListingSink>::step(context, [&](ListingSink& sink) {
      require_sound(!sink.listing.members.empty() && text != nullptr, "a caveat without a member");
      sink.listing.members.back()->caveat = excerpt(text, sizeof(qroof_error));
    });
  }

  static void warning(void* context, const char* text) {
    Gathering<ListingSink>::step(context, [&](ListingSink& sink) {
      sink.listing.warnings.push_back(excerpt(text, sizeof(qroof_error)));
    });
  }
};

}  // namespace

Source::Source(std::string_view bytes, std::shared_ptr<const void> keeper, Origin origin)
    : bytes_(bytes), keeper_(std::move(keeper)), origin_(std::move(origin)) {
  const auto give_text = [](void* context, const char** text, std::int64_t* count,
                            qroof_error* error) noexcept -> std::int32_t {
    Source& source = *static_cast<Source*>(context);
    const char* cause = "there is not enough memory to decode it";
    try {
      if (const std::optional<std::string_view> decoded = source.text()) {
        *text = decoded->data();
        *count = std::ssize(*decoded);
        return 0;
      }
      cause = source.why_no_text_.c_str();
    } catch (const std::exception&) {
      // the first cause stands
    }
    std::snprintf(error->text, sizeof error->text, "%s", cause);
    return 1;
  };
  plain_ = {.size = sizeof(qroof_file),
            .is_sheet = origin_.is_sheet ? 1 : 0,
            .name = origin_.name.c_str(),
            .path = origin_.path.c_str(),
            .bytes = bytes_.data(),
            .byte_count = std::ssize(bytes_),
            .dimension = origin_.dimension,
            .context = this,
            .text = give_text,
            .rate = rate_array,
            .wanted = origin_.wanted.c_str()};
}

std::shared_ptr<Source> Source::of(std::string bytes, Origin origin) {
  const auto kept = std::make_shared<const std::string>(std::move(bytes));
  return std::make_shared<Source>(*kept, kept, std::move(origin));
}

std::optional<std::string_view> Source::text() {
  if (text_ || !why_no_text_.empty()) return text_;
  if (is_decoded_already(bytes_)) return text_ = bytes_;
  try {
    decoded_ = decode_text(std::string(bytes_));
    blank_code_fence(decoded_);
    text_ = decoded_;
  } catch (const InputError& error) {
    why_no_text_ = error.what();
  }
  return text_;
}

ReaderProxy::ReaderProxy(std::string name, const void* table, std::shared_ptr<const void> keeper)
    : name_(std::move(name)),
      table_(static_cast<const qroof_reader_table*>(table)),
      keeper_(std::move(keeper)) {
  if (table_ == nullptr || !QROOF_HAS_FIELD(qroof_reader_table, table_, close) ||
      !table_->recognises || !table_->open || !table_->load || !table_->close) {
    throw InputError(fmt::format("the plugin '{}' has no complete table of a reader", name_));
  }
}

bool ReaderProxy::recognises(const Source& source) const {
  std::int32_t yes = 0;
  qroof_error error{};
  if (table_->recognises(&source.plain(), &yes, &error) != 0) throw reported(error);
  return yes != 0;
}

Listing ReaderProxy::read(const std::shared_ptr<Source>& source) const {
  const auto content = std::make_shared<OpenContent>(table_, keeper_, source);
  Gathering<ListingSink> gathering{{content, {}}};
  const qroof_content_sink sink{sizeof sink,           &gathering,
                                ListingSink::variable, ListingSink::member,
                                ListingSink::warning,  ListingSink::member_caveat};
  qroof_error error{};
  content->self = table_->open(&source->plain(), &sink, &error);
  if (content->self == nullptr) throw reported(error);
  return gathering.finish().listing;
}

}  // namespace qroof::io
