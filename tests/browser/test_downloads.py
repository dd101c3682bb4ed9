import pandas as pd
import pytest


def test_downloads(visit):
    app = visit("sism?_t=1000")
    table = pd.read_csv(app.download("Trajectories as CSV").path(), index_col="t")
    assert list(table.columns) == ["I", "S2", "M", "S1"]
    assert table.loc[100, "I"] == pytest.approx(0.1517495, rel=1e-5)  # by the method of steps
    for title in ("Over time", "Stability chart", "Phase portrait", "Roots"):
        assert b'class="scatterlayer' in app.download(f"{title} as SVG").path().read_bytes()
    image = app.download("Stability chart as PNG")
    assert image.suggested_filename == "sism-chart.png"
    assert image.path().read_bytes().startswith(b"\x89PNG")
