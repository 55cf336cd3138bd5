#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

int main(int argc, char** argv) {
  Catch::StringMaker<double>::precision = 17;  // So that a failure in the last digits shows.
  return Catch::Session().run(argc, argv);
}
