// All that a prover plugin needs. prover.hpp opens with an example.
#pragma once

#include <qroof/detail/export_prover.hpp>
#include <qroof/facts.hpp>
#include <qroof/host.hpp>
#include <qroof/prover.hpp>
