#include <qroof/file_content.hpp>
#include <qroof/formats/refusal.hpp>

namespace qroof::formats {

void refuse(const std::string& cause) { throw ReadError(cause); }

}  // namespace qroof::formats
