"""report.html in headless Chromium."""

import shutil
import sys
import unittest

from html_reader import Page
from workspace import ODD_BROKER, ODD_NAME, Workspace, odd_scenario

SKIPPED = 77
BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]


class InBrowser(Workspace):
    def test_the_page_loads_alone_and_names_stay_text(self):
        self.rmqsim("run", self.write("case.json", odd_scenario()), "--out", "out")
        alone = (self.folder / "out/report.html").rename(self.folder / "alone.html")
        shutil.rmtree(self.folder / "out")
        options = ["--headless", "--no-sandbox", "--disable-gpu", "--enable-logging=stderr"]
        profile = f"--user-data-dir={self.folder}/profile"
        done = self.start(BROWSER, *options, *OFFLINE, profile, "--dump-dom", alone.as_uri())
        self.assertNotIn("CONSOLE", done.stderr)
        page = Page(done.stdout)
        self.assertEqual(page.texts["title"], [f"{ODD_NAME}: rmqsim report"])
        self.assertEqual(page.texts["h1"], [ODD_NAME])
        self.assertIn(ODD_BROKER, page.texts["td"])
        self.assertIn(ODD_BROKER, page.texts["text"] + page.texts["tspan"])
        self.assertEqual((page.tags["svg"], page.tags["script"], page.tags["i"]), (4, 0, 0))


if __name__ == "__main__":
    if not BROWSER:
        print("skipped: Chromium is not installed")
        sys.exit(SKIPPED)
    unittest.main()
