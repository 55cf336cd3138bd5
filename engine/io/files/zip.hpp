// The zip reader and writer, under the names of `io`.
#pragma once

#include <qroof/formats/zip.hpp>

#include "engine/io/files/formats.hpp"
