#include "wsnsim/tools/study/memory_limit.hpp"

#include <cmath>

#include "wsnsim/tests/support/catch.hpp"
#include "wsnsim/tests/support/command.hpp"

namespace wsnsim::test {

TEST_CASE("the memory limit is the least of the job's own control groups") {
  const Scratch root;
  CHECK(std::isinf(cgroup_limit_bytes(root.path())));
  root.write("proc/self/cgroup", "0::/slurm/job_7/step_0\n");
  root.write("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
  root.write("sys/fs/cgroup/slurm/job_7/memory.max", "2000\n");
  root.write("sys/fs/cgroup/slurm/job_8/memory.max", "5\n");
  root.write("sys/fs/cgroup/slurm/memory.max", "9000\n");
  CHECK(cgroup_limit_bytes(root.path()) == 2000);
  root.write("proc/self/cgroup", "5:cpu,cpuacct:/a\n4:memory:/job_9\n");
  root.write("sys/fs/cgroup/memory/job_9/memory.limit_in_bytes", "3000\n");
  CHECK(cgroup_limit_bytes(root.path()) == 3000);
}

TEST_CASE("a run that exceeds what its Slurm job asked for is refused") {
  const Scratch scratch;
  scratch.write("big.toml",
                "topology = { kind = 'line', nodes = 100 }\nalgorithm.kind = 'tb-adm'\n"
                "problem = { kind = 'average', dimension = 100000 }");
  const Finished finished =
      Started({"env", "SLURM_MEM_PER_NODE=500", wsnsim_path(), "run", "big.toml"}, scratch.path())
          .wait();
  CHECK(finished.status == 2);
  CHECK_THAT(finished.err, mentions("there are 0.5"));
}

}  // namespace wsnsim::test
