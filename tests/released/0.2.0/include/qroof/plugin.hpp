// All that a plugin needs. measure.hpp and optimizer.hpp each open with an example.
#pragma once

#include <qroof/detail/export.hpp>
#include <qroof/line_search.hpp>
#include <qroof/measure.hpp>
#include <qroof/optimizer.hpp>
#include <qroof/schmidt.hpp>
#include <qroof/stiefel.hpp>
