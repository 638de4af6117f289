"""In a real Jupyter kernel."""

import subprocess
import sys

import nbclient
import nbformat
import pytest
from support import EXAMPLES, MY_ADMM, field


@pytest.fixture
def in_kernel(monkeypatch, tmp_path):
    install = [sys.executable, "-m", "ipykernel", "install", "--name=wsnsim", "--prefix=."]
    subprocess.run(install, check=True, capture_output=True)
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "share/jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))

    def execute(notebook):
        nbclient.NotebookClient(notebook, timeout=300, kernel_name="wsnsim").execute()
        return [output for cell in notebook.cells for output in cell.get("outputs", [])]

    return execute


def test_a_cells_algorithm_resumes_in_a_new_kernel_until_it_changes(in_kernel):
    def folder_after(*cells):
        last = f"print(wsnsim.run({field('my-admm')}).folder.name)"
        cells = map(nbformat.v4.new_code_cell, [*cells, last])
        outputs = in_kernel(nbformat.v4.new_notebook(cells=list(cells)))
        return next(output.text for output in outputs if output.get("name") == "stdout")

    cell = MY_ADMM.read_text().replace("node.report(x)", "node.report(Scale().of(x))")
    helper = "FACTOR = {}\nclass Scale:\n    def of(self, x):\n        return FACTOR * x"
    first = folder_after(helper.format(1), cell)
    assert folder_after("unrelated = 1", helper.format(1), "\n\n" + cell) == first
    assert folder_after(helper.format(2), cell) != first


def test_the_shipped_notebook_runs_and_shows_tables_and_figures(in_kernel):
    outputs = in_kernel(nbformat.read(EXAMPLES / "tour.ipynb", as_version=4))
    shown = [output.get("data", {}) for output in outputs]
    assert any("my-admm" in data.get("text/html", "") for data in shown)
    assert any("my-admm" in data.get("image/svg+xml", "") for data in shown)
