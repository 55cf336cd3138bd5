#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <qroof/formats/array.hpp>
#include <qroof/formats/isolation.hpp>
#include <qroof/formats/limits.hpp>
#include <qroof/formats/transfer.hpp>
#include <qroof/formats/unicode.hpp>
#include <utility>

namespace qroof::formats {
namespace {

enum class RecordKind : std::uint64_t {
  by_rows,     ///< of complex numbers
  by_columns,  ///< of complex numbers
  sparse,      ///< of SparseEntry
  words,       ///< of bytes, with a NUL after each word
  unreadable,  ///< of bytes that say why, as are the next two
  damaged,
  failure,  ///< of the whole file
  end,
};

/// Followed by the name, the extents, and `count` items.
struct Record {
  RecordKind kind;
  std::uint64_t name_bytes;
  std::uint64_t axes;
  std::uint64_t count;
};

template <typename Items>
void send_items(std::FILE* out, const Items& items) {
  if (!items.empty()) std::fwrite(items.data(), sizeof items[0], items.size(), out);
}

template <typename Items>
void send(std::FILE* out, RecordKind kind, const std::string& name, const Shape& shape,
          const Items& items) {
  const Record record{kind, name.size(), shape.size(), items.size()};
  std::fwrite(&record, sizeof record, 1, out);
  send_items(out, name);
  send_items(out, shape);
  send_items(out, items);
}

/// Stays sparse until it is asked for, since a file may hold large ones that are not the state.
Variable sparse_variable(std::string name, const Shape& shape, std::vector<SparseEntry> entries) {
  if (shape.size() != 2) return damaged_variable(std::move(name), "it does not have two axes");
  const auto shared = std::make_shared<const std::vector<SparseEntry>>(std::move(entries));
  return {std::move(name), shape, [shape, shared] {
            Array matrix = zero_matrix(shape[0], shape[1]);
            for (const SparseEntry& entry : *shared) {
              if (std::cmp_greater_equal(entry.row, shape[0]) ||
                  std::cmp_greater_equal(entry.column, shape[1])) {
                throw ReadError("it is damaged: its indices are out of range");
              }
              matrix.values[entry.row * shape[1] + entry.column] = entry.value;
            }
            return std::make_shared<const Array>(std::move(matrix));
          }};
}

class VariableReceiver {
 public:
  VariableReceiver(IsolatedWriter& child, const std::string& format)
      : child_(child), format_(format) {}

  Variables run() {
    Variables variables;
    for (Record record{}; (record = items<Record>(1)[0]).kind != RecordKind::end;) {
      check_variable_count(variables.size() + 1);
      variables.push_back(variable(record));
    }
    return variables;
  }

 private:
  [[nodiscard]] ReadError damage(const std::string& cause) const {
    return ReadError{fmt::format("the {} file is damaged: {}", format_, cause)};
  }

  template <typename Item>
  std::vector<Item> items(std::uint64_t count) {
    constexpr const char* cause = "it could not be read within the limits on memory and time";
    if (count > static_cast<std::uint64_t>(max_entries)) throw damage(cause);
    std::vector<Item> received(count);
    if (!child_.read(received.data(), count * sizeof(Item))) throw damage(cause);
    return received;
  }

  std::string text(std::uint64_t bytes) {
    constexpr int longest = 200;
    const std::vector<char> received = items<char>(bytes);
    return excerpt({received.data(), received.size()}, longest);
  }

  Words words(std::uint64_t bytes) {
    Words received(1);
    for (const char c : items<char>(bytes)) {
      c == '\0' ? received.push_back({}) : received.back().push_back(c);
    }
    received.pop_back();
    return received;
  }

  Variable variable(const Record& record) {
    const std::string name = text(record.name_bytes);
    check_nesting(record.axes);
    const Shape shape = items<Index>(record.axes);
    switch (record.kind) {
      case RecordKind::by_rows:
      case RecordKind::by_columns:
        if (std::cmp_not_equal(record.count, checked_size(shape))) throw damage("sizes disagree");
        return loaded_variable(
            name, {shape, items<Complex>(record.count), record.kind == RecordKind::by_columns});
      case RecordKind::sparse:
        return sparse_variable(name, shape, items<SparseEntry>(record.count));
      case RecordKind::words:
        return text_variable(name, words(record.count));
      case RecordKind::unreadable:
        return unreadable_variable(name, shape, text(record.count));
      case RecordKind::damaged:
        return damaged_variable(name, text(record.count));
      default:
        throw damage(text(record.count));
    }
  }

  IsolatedWriter& child_;
  const std::string& format_;
};

}  // namespace

void VariableSender::dense(const std::string& name, const Array& array) {
  send(out_, array.column_major ? RecordKind::by_columns : RecordKind::by_rows, name, array.shape,
       array.values);
}

void VariableSender::sparse(const std::string& name, const Shape& shape,
                            const std::vector<SparseEntry>& entries) {
  send(out_, RecordKind::sparse, name, shape, entries);
}

void VariableSender::words(const std::string& name, const Words& words) {
  std::string joined;
  for (const std::string& word : words) joined.append(word, 0, word.find('\0')).push_back('\0');
  send(out_, RecordKind::words, name, {}, joined);
}

void VariableSender::unreadable(const std::string& name, const Shape& shape,
                                const std::string& cause) {
  send(out_, RecordKind::unreadable, name, shape, cause);
}

void VariableSender::damaged(const std::string& name, const std::string& cause) {
  send(out_, RecordKind::damaged, name, {}, cause);
}

Variables read_isolated(const InputFile& file, const std::string& format,
                        std::size_t unpacked_bytes,
                        const std::function<void(VariableSender&)>& dump) {
  constexpr std::size_t library_bytes = 256 << 20;
  // An entry of one byte becomes a complex number, beside the library's own copies.
  constexpr std::size_t growth = 32;
  constexpr std::size_t bytes_per_second = 4 << 20;
  constexpr std::size_t least_seconds = 3;
  const auto work = [&](std::FILE* out) {
    try {
      VariableSender sender(out);
      dump(sender);
      send(out, RecordKind::end, "", {}, std::string());
    } catch (const std::bad_alloc&) {
      return;  // the parent reports the limit
    } catch (const std::exception& error) {
      send(out, RecordKind::failure, "", {}, std::string(error.what()));
    }
  };
  // Time goes by the bytes on disk where those are far fewer, so that a small file ends quickly.
  constexpr std::size_t usual_compression = 128;
  const std::size_t work_bytes = std::min(unpacked_bytes, usual_compression * file.bytes().size());
  IsolatedWriter child(work,
                       library_bytes + std::min(growth * unpacked_bytes, 2 * max_unpacked_bytes),
                       static_cast<unsigned>(least_seconds + work_bytes / bytes_per_second));
  return VariableReceiver(child, format).run();
}

}  // namespace qroof::formats
