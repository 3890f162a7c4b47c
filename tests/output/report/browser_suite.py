"""report.html in headless Chromium."""
import json
import re
import shutil
import unittest

from outside import ProgramTest, skip_suite

try:
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
    from selenium.webdriver.common.by import By
    from selenium.webdriver.common.keys import Keys
except ImportError:
    skip_suite("needs python3-selenium")
if not shutil.which("chromedriver"):
    skip_suite("needs chromium and chromium-driver")

HEAT = """
equation = { type = "heat", source = "exact" }
boundary.all = { dirichlet = "exact" }
exact.u = "1 + x * t + sin(3 * x)"
time = { end = 1, dt = 0.125 }
"""

# The colour that the first map has at a share of its width and height.
COLOUR_AT = """
const plot = Plot.all[0], box = plot.canvas.width / plot.width;
const x = plot.x.from + arguments[0] * (plot.x.to - plot.x.from);
const y = plot.y.from + arguments[1] * (plot.y.to - plot.y.from);
return Array.from(plot.pen.getImageData(x * box, y * box, 1, 1).data).slice(0, 3);
"""


class Page(ProgramTest):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        for argument in ("--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage"):
            options.add_argument(argument)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def open(self, output="out", width=1200):
        """The page's text."""
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False})
        self.browser.get((self.folder / output / "report.html").as_uri())
        self.expect_health()
        return self.browser.find_element(By.TAG_NAME, "body").text

    def expect_health(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource')"), [])
        self.assertTrue(self.browser.execute_script("return document.body.scrollWidth <= window.innerWidth"))
        self.assertNotRegex(self.browser.find_element(By.TAG_NAME, "main").text, "undefined|NaN|null|object")

    def titles(self):
        return [canvas.get_attribute("aria-label")
                for canvas in self.browser.find_elements(By.TAG_NAME, "canvas")]

    def first_picture(self):
        return self.browser.execute_script("""const { canvas, pen } = Plot.all[0];
            return pen.getImageData(0, 30, canvas.width, canvas.height - 30).data.reduce((a, b) => a + b);""")

    def test_the_slider_changes_the_picture_in_every_dimension(self):
        for axes in (1, 2, 3):
            with self.subTest(axes=axes):
                line = {"from": [0] * axes, "to": [1] * axes, "points": 9}
                self.run_case(HEAT, {"grid.cells": [12] * axes, "output.probes.middle": [0.5] * axes}
                              | {f"output.lines.across.{key}": value for key, value in line.items()},
                              output=str(axes))
                self.assertIn("Error against the exact solution", self.open(str(axes), width=360 * axes))
                self.assertLessEqual({"u at middle", "integral of u", "u along across"}, set(self.titles()))
                last = self.first_picture()
                self.browser.find_element(By.CSS_SELECTOR, "input[type=range]").send_keys(Keys.HOME)
                self.assertNotEqual(self.first_picture(), last)
                self.assertEqual(self.browser.find_element(By.TAG_NAME, "output").text, "t = 0, step 0")
                self.expect_health()

    def test_a_map_is_the_right_way_round_and_shows_its_solid(self):
        self.run_case("""
            grid = { cells = [40, 40], solid = "(x - 0.8)^2 + (y - 0.2)^2 - 0.01" }
            equation.type = "poisson"
            boundary = { all.dirichlet = "exact", solid.dirichlet = "exact" }
            exact.u = "3 * y + x"
            """)
        self.open()
        self.assertEqual(self.browser.find_elements(By.CSS_SELECTOR, "input[type=range]"), [])
        self.assertEqual(self.browser.execute_script(COLOUR_AT, 0.005, 0.005), [0x44, 0x01, 0x54])
        self.assertEqual(self.browser.execute_script(COLOUR_AT, 0.995, 0.995), [0xfd, 0xe7, 0x25])
        three_quarters = self.browser.execute_script(COLOUR_AT, 0.005, 0.995)
        self.assertLess(max(abs(a - b) for a, b in zip(three_quarters, [0x5e, 0xc9, 0x62])), 4)
        self.assertEqual(self.browser.execute_script(COLOUR_AT, 0.8, 0.2), [0xb9, 0xbe, 0xc6])

    def test_text_stays_text(self):
        words = "</script><img src=x> & <!--"
        self.run_case(HEAT + f"output.probes = {{ '{words}' = [0.5] }}", {"grid.cells": [8], "title": words})
        self.assertGreaterEqual(self.open().count(words), 4)
        self.assertEqual(self.browser.title, words)
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])

    def test_the_shares_of_the_time_add_up(self):
        self.run_case(HEAT, {"grid.cells": [64, 64]}, ranks=2)
        shares = dict(re.findall(r"^(.+?) [\d.e−]+ (?:ms|s) \((\d+)%\)$", self.open(), re.MULTILINE))
        self.assertIn("computing", shares)
        self.assertAlmostEqual(sum(map(int, shares.values())), 100, delta=2.5)

    def test_a_failed_run_says_why(self):
        self.run_case("""
            grid.cells = [16, 16]
            equation.type = "heat"
            scheme.time = "explicit-euler"
            boundary.all.dirichlet = 0
            initial.u = 1
            time = { end = 100, dt = 0.1, allow_unstable = true }
            """, expect=3)
        self.assertIn(self.summary()["reason"].splitlines()[0], self.open())
        self.browser.find_element(By.CSS_SELECTOR, "input[type=range]").send_keys(Keys.LEFT)
        self.expect_health()

    def test_a_convergence_study_is_plotted_against_its_order(self):
        levels = [{"cells": [n], "h": 1 / n, "dt": None,
                   "error": {"u": {"l1": n**-2, "l2": n**-3, "linf": 1 / n}}}
                  for n in (8, 16, 32)]
        (self.folder / "verify.json").write_text(json.dumps({
            "format": 1, "study": "convergence", "refine": "space", "against": "exact", "expected_order": 2,
            "levels": levels, "verdict": "As expected."}))
        self.halopde("report", ".")
        self.assertRegex(self.open(".", width=360),
                         r"order 2(.|\n)*32 9.766e−4 2.00 3.052e−5 3.00 0.03125 1.00")
        ideal = self.browser.execute_script("return Plot.all[0].content.series.at(-1).y")
        self.assertEqual(ideal, [8 / 32**3, 2 / 32**3, 0.5 / 32**3])

    def test_a_scaling_study_is_plotted_against_the_ideal(self):
        (self.folder / "case.toml").write_text(HEAT + "grid.cells = [16, 16]")
        self.halopde("scale", "case.toml", "--strong", "--ranks=1,2", "--output=out")
        self.halopde("report", "out")
        self.assertIn("strong scaling", self.open())
        measured, ideal = self.browser.execute_script("return Plot.all[0].content.series.map((one) => one.y)")
        runs = json.loads((self.folder / "out/scaling.json").read_text())["runs"]
        self.assertEqual((measured, ideal), ([run["speedup"] for run in runs], [1, 2]))


unittest.main()
