// From what a file holds to its groups of counts. The InputErrors do not name the file.
#pragma once

#include <string>
#include <vector>

#include "engine/io/counts/count_file.hpp"
#include "engine/io/readers/raw_content.hpp"

namespace qroof::count_formats {

/// What a second file says about the counts.
struct SettingsFile {
  Words labels{};
  Variables arrays{};
  std::string kwiat_configuration{};
};

SettingsFile settings_in(const io::RawContent& content);

/// `columns` gets the role of each, even if this throws.
std::vector<Counts> groups_in(const io::RawContent& content, const SettingsFile& settings,
                              const CountFileOptions& options,
                              std::vector<CountInspection::Column>& columns);

}  // namespace qroof::count_formats
