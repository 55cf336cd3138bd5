// libmatio and HDF5 can crash on a damaged file. So they run in a child process, which sends its
// variables back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <qroof/reader.hpp>
#include <string>
#include <vector>

namespace qroof::formats {

struct SparseEntry {
  std::uint64_t row;
  std::uint64_t column;
  Complex value;
};

/// The child's end. Each call sends one variable.
class VariableSender {
 public:
  explicit VariableSender(std::FILE* out) : out_(out) {}

  void dense(const std::string& name, const Array& array);
  void sparse(const std::string& name, const Shape& shape, const std::vector<SparseEntry>& entries);
  void words(const std::string& name, const Words& words);
  void unreadable(const std::string& name, const Shape& shape, const std::string& cause);
  void damaged(const std::string& name, const std::string& cause);

 private:
  std::FILE* out_;
};

/// `dump` runs in the child, and throws if the whole file is damaged. Its limits on
/// memory and time grow with `unpacked_bytes`. `format` names the kind of file in messages.
Variables read_isolated(const InputFile& file, const std::string& format,
                        std::size_t unpacked_bytes,
                        const std::function<void(VariableSender&)>& dump);

}  // namespace qroof::formats
