#include "wsnsim/tools/scenario/plugins.hpp"

#include <set>

#include <dlfcn.h>
#include <fmt/core.h>

#include "wsnsim/sim/core/catalogue.hpp"

namespace wsnsim {
namespace {

namespace fs = std::filesystem;

void load_library(const fs::path& path) {
  static std::set<void*> loaded;
  // Lazily, so that one built for another interface gets far enough to say so.
  void* library = dlopen(absolute(path).c_str(), RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr) throw InputError(dlerror());
  if (loaded.contains(library)) return;
  if (complete_registrations() == 0) throw InputError("it has no wsnsim::Registration");
  loaded.insert(library);
}

PythonLoader& python_loader() {
  Dl_info self{};
  dladdr(reinterpret_cast<void*>(&python_loader), &self);
  const fs::path bridge = fs::path(self.dli_fname).replace_filename("libwsnsim_python.so");
  if (!exists(bridge)) {
    throw InputError(
        "this wsnsim was built without Python; install python3-dev and pybind11-dev, and build it "
        "again");
  }
  // Globally, since NumPy's modules look for Python's symbols there.
  void* library = dlopen(bridge.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* loader = library == nullptr ? nullptr : dlsym(library, "wsnsim_load_python");
  if (loader == nullptr) throw InputError(fmt::format("Python cannot be loaded: {}", dlerror()));
  return *reinterpret_cast<PythonLoader*>(loader);
}

}  // namespace

std::vector<fs::path> load_plugin(const fs::path& path) {
  complete_registrations();
  std::vector<fs::path> imported;
  try {
    if (!is_regular_file(path)) throw InputError("there is no such file");
    path.extension() == ".py" ? python_loader()(path, imported) : load_library(path);
  } catch (const std::exception& error) {
    throw InputError(fmt::format("cannot load the plug-in {}: {}", path.string(), error.what()));
  }
  return imported;
}

}  // namespace wsnsim
