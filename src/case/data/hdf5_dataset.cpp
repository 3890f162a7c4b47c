// A dataset of an HDF5 or netCDF-4 file. Each rank opens the file for itself and reads its own box.
#include <fmt/core.h>
#include <hdf5.h>

#include <algorithm>
#include <cmath>

#include "case/data/raster.hpp"
#include "core/text.hpp"

namespace halopde::data {
namespace {

/// Any HDF5 identifier; negative after a failure.
class Hdf5Id {
 public:
  explicit Hdf5Id(hid_t id) : id_(id) {}
  ~Hdf5Id() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Hdf5Id(const Hdf5Id&) = delete;
  Hdf5Id& operator=(const Hdf5Id&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// Keeps the library from printing its own account of a failure.
class Hdf5Silence {
 public:
  Hdf5Silence() {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~Hdf5Silence() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }
  Hdf5Silence(const Hdf5Silence&) = delete;
  Hdf5Silence& operator=(const Hdf5Silence&) = delete;

 private:
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

/// The datasets that are not the coordinates of others.
Names datasets_in(hid_t file) {
  constexpr std::size_t most_listed = 50;
  const auto visit = [](hid_t root, const char* name, const H5L_info_t* link, void* found) -> herr_t {
    Names& names = *static_cast<Names*>(found);
    if (link->type != H5L_TYPE_HARD) return 0;
    const Hdf5Id object(H5Oopen(root, name, H5P_DEFAULT));
    if (H5Iget_type(object) == H5I_DATASET && H5Aexists(object, "REFERENCE_LIST") <= 0) {
      names.push_back(std::string("/") + name);
    }
    return names.size() < most_listed ? 0 : 1;
  };
  Names names;
  H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, visit, &names);
  return names;
}

hid_t open_dataset(const InputFile& file, const std::optional<std::string>& name) {
  const Hdf5Id file_access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  H5Pset_file_locking(file_access, false, true);  // many cluster file systems have no locks
#endif
  const Hdf5Id hdf5(H5Fopen(file.path().c_str(), H5F_ACC_RDONLY, file_access));
  if (hdf5 < 0) throw file.error("is truncated, damaged or still being written", "copy or save it again");

  // Holds compressed chunks while single cells are read from them.
  const Hdf5Id access(H5Pcreate(H5P_DATASET_ACCESS));
  H5Pset_chunk_cache(access, 10007, std::size_t{32} << 20, H5D_CHUNK_CACHE_W0_DEFAULT);
  const hid_t named = name ? H5Dopen2(hdf5, name->c_str(), access) : -1;
  if (named >= 0) return named;
  const Names names = datasets_in(hdf5);
  if (names.empty()) throw file.error("holds no dataset", "check that it is the right file");
  if (name) {
    throw file.error(fmt::format("has no dataset \"{}\"", *name),
                     spelling_advice(name->starts_with('/') ? *name : "/" + *name, names));
  }
  if (names.size() == 1) return H5Dopen2(hdf5, names[0].c_str(), access);
  throw file.error("holds several datasets, " + listed(names, "and"),
                   fmt::format("name one, as in dataset = \"{}\"", names[0]));
}

std::vector<Int> sizes_of(hid_t dataset) {
  const Hdf5Id space(H5Dget_space(dataset));
  if (H5Sget_simple_extent_npoints(space) <= 0) return {0};
  std::vector<hsize_t> sizes(static_cast<std::size_t>(H5Sget_simple_extent_ndims(space)));
  H5Sget_simple_extent_dims(space, sizes.data(), nullptr);
  return {sizes.begin(), sizes.end()};
}

class Hdf5Raster : public Raster {
 public:
  Hdf5Raster(const InputFile& file, const std::optional<std::string>& name)
      : file_(file), dataset_(open_dataset(file, name)), axes_(sizes_of(dataset_), file) {
    const Hdf5Id type(H5Dget_type(dataset_));
    const H5T_class_t kind = H5Tget_class(type);
    if (kind != H5T_FLOAT && kind != H5T_INTEGER && kind != H5T_ENUM) {
      throw file.error("the dataset does not hold real numbers", "name or save one that does");
    }
    markers_ = {attribute("_FillValue", std::nan("")), attribute("missing_value", std::nan(""))};
    scale_ = attribute("scale_factor", 1);
    offset_ = attribute("add_offset", 0);
    if (kind == H5T_FLOAT && H5Tget_size(type) == sizeof(float)) {
      for (double& marker : markers_) marker = static_cast<float>(marker);
    }
  }

  Index shape() const override { return axes_.shape; }

  void read(const Box& box, std::span<double> dense) const override {
    const Hdf5Silence silence;
    const Hdf5Id space(H5Dget_space(dataset_));
    const int rank = H5Sget_simple_extent_ndims(space);
    std::array<hsize_t, H5S_MAX_RANK> start{};
    std::array<hsize_t, H5S_MAX_RANK> count{};
    count.fill(1);
    for (std::size_t axis = 0; axis < axes_.dimensions.size(); ++axis) {
      start[axes_.dimensions[axis]] = static_cast<hsize_t>(box.lower[axis]);
      count[axes_.dimensions[axis]] = static_cast<hsize_t>(box.size(static_cast<int>(axis)));
    }
    if (rank > 0) H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr);
    const Hdf5Id memory(H5Screate_simple(rank, count.data(), nullptr));
    if (H5Dread(dataset_, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, dense.data()) < 0) {
      throw file_.error("the dataset is damaged, or compressed by a filter that is not installed",
                        "save it again, uncompressed or with gzip");
    }
    for (double& value : dense) {
      value = value == markers_[0] || value == markers_[1] ? std::nan("") : value * scale_ + offset_;
    }
  }

 private:
  /// The attributes by which netCDF marks missing values and packs the others.
  double attribute(const char* name, double absent) const {
    if (H5Aexists(dataset_, name) <= 0) return absent;
    const Hdf5Id opened(H5Aopen(dataset_, name, H5P_DEFAULT));
    const Hdf5Id space(H5Aget_space(opened));
    double value = 0;
    if (H5Sget_simple_extent_npoints(space) == 1 && H5Aread(opened, H5T_NATIVE_DOUBLE, &value) >= 0)
      return value;
    throw file_.error(fmt::format("the dataset's attribute {} is not one number", name), "mend or remove it");
  }

  const InputFile& file_;
  Hdf5Id dataset_;
  ArrayAxes axes_;
  std::array<double, 2> markers_{};
  double scale_ = 1;
  double offset_ = 0;
};

}  // namespace

std::unique_ptr<Raster> open_hdf5(const InputFile& file, const std::optional<std::string>& dataset) {
  const Hdf5Silence silence;
  return std::make_unique<Hdf5Raster>(file, dataset);
}

}  // namespace halopde::data
