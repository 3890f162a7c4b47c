// Any bytes as an ESRI grid.
#include "reading.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  using namespace halopde;
  fuzz::with_file(bytes, size, [](const data::InputFile& file) {
    fuzz::read_whole_and_piece(*data::open_esri_grid(file, data::DecimalMark::unknown));
  });
  return 0;
}
