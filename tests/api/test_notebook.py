import nbformat
from nbclient import NotebookClient
from support import ROOT


def test_the_example_runs_in_a_real_kernel(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    book = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(book, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in book.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    html = "".join(output.data.get("text/html", "") for output in outputs)
    assert "<td>Considerate</td>" in html
    assert '<progress value="24" max="24">' in html
    assert sum("image/png" in output.data for output in outputs) == 2
