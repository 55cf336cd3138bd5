// Whole files in and out:
//
//   const std::string bytes = qroof::read_whole_file("sweep.yaml", 1 << 20);
//   qroof::write_file_atomically("results.csv", table);
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace qroof {

/// Also reads pipes. Throws an InputError that names the file if it cannot be read or is larger
/// than `max_bytes`.
std::string read_whole_file(const std::filesystem::path& file, std::size_t max_bytes);

/// Leaves either the new content or what was there before. Throws an InputError that names the
/// file.
void write_file_atomically(const std::filesystem::path& file, std::string_view content);

/// "2 GiB"
std::string format_bytes(std::size_t bytes);

}  // namespace qroof
