"""However a file gives a position, `ra` and `dec` agree with astropy. All rows are synthetic."""

import pytest
from astropy.coordinates import FK4, FK5, SkyCoord

RULE = "-" * 80


def described(published, *columns):
    """Each column is a unit, a label, an explanation and a text."""
    lines = []
    for n, (unit, label, about, _) in enumerate(columns):
        lines.append(f"{16 * n + 1}-{16 * n + 15} F15.1 {unit} {label} {about}")
    row = " ".join(f"{text:>15}" for *_, text in columns)
    return published(
        {"t.txt": "\n".join(["Byte-by-byte Description of file: t.txt", RULE, *lines, RULE, row, ""])}
    )


def assert_at(found, expected):
    (row,) = found.table()
    assert SkyCoord(row["ra"], row["dec"], unit="deg").separation(expected.icrs).arcsec < 1e-4


@pytest.mark.parametrize(
    "text",
    [
        "ra,dec\n150,-0.5",
        "RA (deg),Dec (deg)\n150,-0.5",
        "RAJ2000,DEJ2000\n10:00:00,-00:30:00",
        "RA,Dec\n10 00 00.0,-00 30 00",
        "ra,dec\n10h00m00s,-00d30m00s",
        "RA (h),Dec (deg)\n10,-0.5",
        "ra_rad,dec_rad\n2.617993877991494,-0.008726646259972",
        "RAh,RAm,RAs,DE-,DEd,DEm,DEs\n10,00,00,-,00,30,00",
        "RAh,RAm,RAs,DEd,DEm,DEs\n10,0,0,-00,30,00",
        "ra,dec\n-210,-0.5",
    ],
)
def test_spellings_of_one_position(published, text):
    assert_at(published({"t.csv": text}), SkyCoord(150, -0.5, unit="deg"))


@pytest.mark.parametrize(
    ("labels", "about", "frame"),
    [
        (("RAdeg", "DEdeg"), "(B1950)", FK4(equinox="B1950")),
        (("RA1900", "DE1900"), "", FK4(equinox="B1900")),
        (("RAdeg", "DEdeg"), "(FK5, equinox J1975)", FK5(equinox="J1975")),
        (("GLON", "GLAT"), "", "galactic"),
        (("ELON", "ELAT"), "(J2000)", "barycentricmeanecliptic"),
    ],
)
def test_other_systems_are_converted(published, labels, about, frame):
    found = described(published, ("deg", labels[0], about, "150.0"), ("deg", labels[1], about, "-20.5"))
    assert_at(found, SkyCoord(150, -20.5, unit="deg", frame=frame))


@pytest.mark.parametrize(
    ("about", "frame", "epoch"),
    [
        ("(ICRS) at Ep=2016.0", "ICRS", "J2016"),
        ("(J2000)", "FK5", None),
        ("ICRS, J1991.25", "ICRS", "J1991.25"),
    ],
)
def test_frame_and_epoch_come_from_the_description(published, about, frame, epoch):
    found = described(published, ("deg", "RAdeg", about, "1.5"), ("deg", "DEdeg", about, "2.5"))
    system = found.table()["ra"].meta["coosys"]
    assert (system["frame"], system.get("epoch"), found.notices) == (frame, epoch, "")


def test_assumptions_are_reported(published):
    notices = published({"t.csv": "ra,dec\n10.5,20\n"}).notices
    assert "assumed to be ICRS" in notices and "could also be hours" in notices


@pytest.mark.parametrize(
    "heading", ["e_RA,e_DE", "pmra,pmdec", "ra_error,dec_error", "alpha_fe,delta_v", "L,B"]
)
def test_lookalikes_are_no_position(published, heading):
    assert "ra" not in published({"t.csv": f"{heading}\n1.5,2.5\n"}).table().colnames


def test_a_count_of_days_gets_its_origin(published):
    found = described(published, ("d", "Tmax", "Epoch of maximum (HJD-2450000)", "8123.5"))
    system = found.table()["Tmax"].meta["timesys"]
    assert (system["refposition"], system["timeorigin"]) == ("HELIOCENTER", "2450000")
