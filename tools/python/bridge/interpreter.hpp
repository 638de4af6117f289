// The embedded interpreter, and values on their way in and out of it.
//
// Python crashes on the stacks that SimGrid swaps. So its objects are touched only within
// in_python(), and anything else holds them as Kept.
#pragma once

#include <functional>
#include <memory>

#include <pybind11/pybind11.h>

#include "wsnsim/sim/core/parameters.hpp"
#include "wsnsim/sim/core/random.hpp"
#include "wsnsim/sim/core/vector.hpp"

namespace wsnsim::python {

namespace py = pybind11;

// The first call starts the interpreter. An exception of Python's comes out as InputError if it was
// wsnsim.InputError, and else as std::runtime_error with its traceback.
void in_python(const std::function<void()>& work);

template <class Work>
auto from_python(const Work& work) {
  decltype(work()) result{};
  in_python([&] { result = work(); });
  return result;
}

// It may be copied and destroyed anywhere. The object goes in the next in_python().
class Kept {
 public:
  Kept() = default;
  explicit Kept(py::object object);
  py::handle operator*() const { return object_.get(); }
  explicit operator bool() const { return object_ != nullptr; }

 private:
  std::shared_ptr<PyObject> object_;
};

py::handle host();  // the module wsnsim._host

// Both copy.
py::object to_array(const Vector& values);
Vector to_vector(py::handle values);

py::dict to_keywords(const Parameters& parameters);
py::object to_generator(Random random);

// Defines the classes that a program is given.
void bind_program(py::module_& module);

}  // namespace wsnsim::python
