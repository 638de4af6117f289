"""The package as pip installs it. tools/upkeep/check_install.sh also compiles it from git."""

import os
import subprocess
import sys
from pathlib import Path

from support import MY_ADMM, ROOT, field

import wsnsim


def test_a_wheel_works_in_a_new_environment_whose_packages_plugins_see():
    def call(*words):
        clean = {key: value for key, value in os.environ.items() if key != "WSNSIM"}
        return subprocess.run(
            words, check=True, stdout=subprocess.PIPE, text=True, env=clean
        ).stdout

    call(sys.executable, "-m", "venv", "--system-site-packages", "env")
    offline = "--no-index", "--no-deps", "--no-cache-dir"
    build = Path(sys.prefix).parent
    call("env/bin/pip", "wheel", *offline, f"--config-settings=build={build}", ROOT)
    call("env/bin/pip", "install", *offline, *Path().glob("wsnsim-*.whl"))
    site = next(Path("env").absolute().glob("lib/*/site-packages"))
    (site / "installed_here.py").touch()
    Path("plugin.py").write_text("import installed_here\n" + MY_ADMM.read_text())

    assert "my-admm" in call("env/bin/wsnsim", "list", "--plugin", "plugin.py")
    assert str(site) in call("ldd", site / "wsnsim/_native/bin/wsnsim")
    study = f"import wsnsim; wsnsim.run({field('my-admm')}, plugins='plugin.py', out='out')"
    call("env/bin/python", "-c", study)
    assert wsnsim.load("out").runs.equals(wsnsim.run(field("my-admm"), plugins=MY_ADMM).runs)
