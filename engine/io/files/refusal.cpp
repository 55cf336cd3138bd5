#include <qroof/formats/refusal.hpp>

#include "engine/core/base/errors.hpp"

namespace qroof::formats {

void refuse(const std::string& cause) { throw InputError(cause); }

}  // namespace qroof::formats
