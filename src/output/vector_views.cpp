// Maps each component's dataset onto every third value of its vector's.
#include "output/vector_views.hpp"

namespace halopde {

void add_vector_views(hid_t file, const std::vector<VectorField>& vectors) {
  for (const VectorField& vector : vectors) {
    hdf5::Shape shape = hdf5::shape_of(hdf5::open_dataset(file, vector.components.front()));
    const hdf5::Handle source = hdf5::make_space(shape);
    shape.push_back(3);
    const hdf5::Handle space = hdf5::make_space(shape);

    const hdf5::Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    const double zero = 0;
    hdf5::checked(H5Pset_fill_value(properties, H5T_NATIVE_DOUBLE, &zero));
    hdf5::checked(H5Pset_obj_track_times(properties, false));
    hdf5::Shape start(shape.size());
    shape.back() = 1;
    for (const std::string& component : vector.components) {
      hdf5::checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, shape.data(), nullptr));
      hdf5::checked(H5Pset_virtual(properties, space, ".", component.c_str(), source));  // "." is this file
      ++start.back();
    }
    hdf5::checked(H5Sselect_all(space));
    hdf5::Handle(
        H5Dcreate2(file, vector.name.c_str(), H5T_IEEE_F64LE, space, H5P_DEFAULT, properties, H5P_DEFAULT))
        .close();
  }
}

}  // namespace halopde
