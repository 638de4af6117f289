#include "wsnsim/tests/algorithms/problems/instances.hpp"
#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/files.hpp"
#include "wsnsim/topologies/reading/data_file.hpp"

namespace wsnsim::test {

TEST_CASE("the central solvers find the reference optima", "[optima]") {
  const auto folder = reference_folder();
  const auto file = [&](const char* name) { return (folder / name).string(); };
  const auto error = [&](const char* kind, const Parameters::Values& given, const char* optimum) {
    return relative_error(make_problem(kind, 12, given)->optimum(first_nodes(12)),
                          read_vector(file(optimum)));
  };
  const std::string a = file("d-admm/sparse-A.csv");
  CHECK(error("lasso", {{"data", file("golden/rows.csv")}, {"l1", 3}}, "golden/lasso-optimum.csv") <
        1e-12);
  CHECK(error("lasso", {{"matrix", a}, {"vector", file("d-admm/lasso-b.csv")}, {"l1", 0.3}},
              "d-admm/lasso-optimum.csv") < 1e-12);
  CHECK(error("svm", {{"data", file("d-admm/iris.csv")}}, "d-admm/svm-optimum.csv") < 1e-12);
  // The shipped copy has another order, and the opposite signs for its classes.
  const std::string iris = (source_folder() / "scenarios/data/iris.csv").string();
  CHECK(relative_error(-make_problem("svm", 1, {{"data", iris}})->optimum(first_nodes(1)),
                       read_vector(file("d-admm/svm-optimum.csv"))) < 1e-12);
  // The reference is the optimum for delta = 0, which a small delta approaches in proportion.
  CHECK(error("lasso-columns",
              {{"matrix", a}, {"vector", file("d-admm/lasso-columns-b.csv")}, {"delta", 1e-9}},
              "d-admm/lasso-columns-optimum.csv") < 1e-9);
}

}  // namespace wsnsim::test
