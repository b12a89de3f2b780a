"""What the export dialog tells the user of an ephemeris."""


def test_the_dialog_says_what_gmat_needs_and_writes_it(user, tmp_path):
    user.menu("trojan")
    user.finish()

    def follow_the_advice(dialog):
        assert not dialog.advice.isVisible()
        user.fill(dialog.path, tmp_path / "t.oem", confirm=False)
        assert dialog.advice.isVisible() and "GMAT" in dialog.advice.text()
        user.exporting(tmp_path / "t.oem", time_system="UTC", oem_version="1.0")(dialog)

    with user.answering(follow_the_advice):
        user.press("Ctrl+E")
    lines = (tmp_path / "t.oem").read_text().splitlines()
    assert lines[0] == "CCSDS_OEM_VERS = 1.0" and "TIME_SYSTEM = UTC" in lines
