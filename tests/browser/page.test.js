// Drives Chromium over the pages that rhoj writes. RHOJ and CHROMIUM can name the two programs.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @import { BrowserContextOptions, Page } from "playwright-core" */

const root = fileURLToPath(new URL("../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "rhoj-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"]).toString().trim(),
});

const EXIT = ["examples/07-non-local-exit.lam"];
const HOSTILE = ["tests/data/hostile.lam", "--with", "tests/data/hostile.calc"];
const DEEP = ["-e", "(λf. f f) (λf. succ (J succ (f f)))", "--fuel", "10000"];

/**
 * @param {string[]} options
 * @param {string} format
 */
function trace(options, format) {
  const command = options[0] === "graph" ? options : ["trace", ...options];
  const rhoj = process.env.RHOJ ?? join(root, "target/debug/rhoj");
  const run = spawnSync(rhoj, [...command, "--format", format], {
    cwd: root,
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  assert.ok(run.stdout, run.error ?? run.stderr);
  return run.stdout;
}

/**
 * Runs `body` on the page of a trace. The page must ask for nothing and report no error.
 * @param {string[]} options
 * @param {(page: Page) => Promise<void>} body
 * @param {BrowserContextOptions} [device]
 */
async function visit(options, body, device) {
  const file = join(folder, "trace.html");
  writeFileSync(file, trace(options, "html"));
  const address = pathToFileURL(file).href;
  const page = await browser.newPage({ offline: true, ...device });
  /** @type {string[]} */
  const faults = [];
  page.on(
    "request",
    (request) => request.url().split("#")[0] === address || faults.push(request.url()),
  );
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => faults.push(message.text()));
  page.on("dialog", (dialog) => {
    faults.push(dialog.message());
    dialog.dismiss();
  });
  await page.goto(address);
  await body(page);
  await page.close();
  assert.deepEqual(faults, []);
}

/**
 * @param {Page} page
 * @param {string} selector
 * @param {...string} expected The text of each element that it selects.
 */
async function shows(page, selector, ...expected) {
  assert.deepEqual(await page.locator(selector).allTextContents(), expected);
}

/**
 * @param {Page} page
 * @param {string} key
 * @param {string} title
 */
async function press(page, key, title) {
  await page.keyboard.press(key);
  await shows(page, "#step h2", title);
}

/** @param {Page} page */
const elements = (page) => page.locator("body *").count();

describe("in Chromium", () => {
  after(async () => {
    await browser.close();
    rmSync(folder, { recursive: true });
  });

  describe("the page of a trace", () => {
    test("keys step, and stop at both ends", () =>
      visit(EXIT, async (page) => {
        await press(page, "ArrowLeft", "Start ");
        await press(page, "ArrowRight", "Step 1 Prop");
        await press(page, "ArrowRight", "Step 2 BetaFC");
        await press(page, "r", "Step 4 BetaFC");
        await press(page, "Shift+R", "Step 2 BetaFC");
        await press(page, "c", "Step 14 J");
        await press(page, "j", "Step 30 BetaPC");
        await press(page, "ArrowLeft", "Step 29 Var");
        await shows(page, "#value");
        await press(page, "End", "Step 31 BetaSucc");
        await press(page, "ArrowRight", "Step 31 BetaSucc");
        await shows(page, "#value", "1");
        await press(page, "Home", "Start ");
      }));

    test("buttons, the plot and the number field move", () =>
      visit(EXIT, async (page) => {
        for (const [name, title] of [
          ["Last step", "Step 31 BetaSucc"],
          ["Step back", "Step 30 BetaPC"],
          ["BetaFC", "Step 2 BetaFC"],
          ["BetaFC", "Step 4 BetaFC"],
          ["First step", "Start "],
          ["Step forward", "Step 1 Prop"],
        ]) {
          await page.getByRole("button", { name }).click();
          await shows(page, "#step h2", title);
        }
        const mark = await page.locator("#jumps").boundingBox();
        assert.ok(mark);
        await page.mouse.click(mark.x + mark.width / 2, mark.y + mark.height / 2);
        await shows(page, "#step h2", "Step 30 BetaPC");
        await press(page, "ArrowLeft", "Step 29 Var");
        await page.locator("#number").fill("14");
        await press(page, "Enter", "Step 14 J");
        await shows(page, "#peak", "up to 5");
        await page.locator("#plotted button", { hasText: "C" }).click();
        await shows(page, "#peak", "up to 4");
      }));

    test("the address links to a step", () =>
      visit(EXIT, async (page) => {
        await press(page, "j", "Step 30 BetaPC");
        await page.waitForURL(/#30$/);
        await page.reload();
        await shows(page, "#step h2", "Step 30 BetaPC");
        await page.getByRole("link", { name: "step 14" }).click();
        await page.getByRole("heading", { name: "Step 14 J" }).waitFor();
        await page.goBack();
        await page.getByRole("heading", { name: "Step 30 BetaPC" }).waitFor();
      }));

    test("J captures the dump, and a jump puts it back", async () => {
      await visit(EXIT, async (page) => {
        await press(page, "c", "Step 14 J");
        await shows(page, "mark", "J[s3]", "⌜D3⌝");
        await shows(page, "[data-label=C] .entry", "□ SUCC", "twice[s3] □", "twice[s3] □", "□ 0");
        await shows(page, ".entry.captured small", "D3", "D2", "D1");
        await press(page, "j", "Step 30 BetaPC");
        await shows(page, "[data-label=D] del small", "D7", "D6");
        await shows(page, "[data-label=D] div.entry small", "D3", "D2", "D1");
      });
      await visit([...EXIT, "--with", "secd"], async (page) => {
        await press(page, "c", "Step 19 J");
        await shows(page, ".panel var", "S", "E", "C", "D");
        await shows(page, "mark", "J", "⌜D3⌝");
        await shows(page, "ins", "⌜D3⌝");
        await press(page, "j", "Step 39 BetaPC");
        await shows(page, "#effect", "jump Puts back D, as saved at step 19.");
      });
    });

    test("a name opens in place, by key too, and stays open", () =>
      visit(["-e", "(λx. succ x) 5", "--steps", "2.."], async (page) => {
        await page.locator("#after .name").focus();
        await page.keyboard.press("Enter");
        await shows(page, "#after", "⟨(succ x)[s1 = (x, 5) · s0]⟩");
        await page.keyboard.press("Tab");
        await page.keyboard.press("Space");
        await shows(page, "#after", "⟨(succ x)[s1 = (x, 5) · s0 = (succ, SUCC) · ∅]⟩");
        await press(page, "ArrowRight", "Step 3 Prop");
        await shows(page, "#after", "⟨succ[s1 = (x, 5) · s0 = (succ, SUCC) · ∅] x[s1]⟩");
        await page.locator("#after .name").first().click();
        await shows(page, "#after", "⟨succ[s1] x[s1]⟩");
      }));

    // The script has its own plug and its own parentheses, so it is compared with rhoj's.
    for (const options of [
      ["examples/10-call-cc.lam"],
      ["examples/09-re-entry.lam", "--with", "machine", "--ascii"],
      ["examples/09-re-entry.lam", "--with", "rhoj-pushy"],
      ["examples/06-early-return.lam", "--with", "burge"],
      [
        "-e",
        "(λf. f (0 - 1)) (λx. 2 * reset2 (1 + reset (x - shift2 k in k (k 3))))",
        "--with",
        "control",
      ],
      ["-e", "(λf x. f (f x)) (λy. y) 1", "--with", "landin-by-need"],
      ["-e", "(λf x. f (f x)) succ 1", "--with", "cek"],
      [
        "-e",
        "catch (new_cell 1 0 </ catch (new_cell (0 </ 2) 0))",
        "--with",
        "tests/data/hostile.calc",
      ],
    ]) {
      test(`every step is that of the JSON trace: ${options.join(" ")}`, () =>
        visit([...options, "--inline"], async (page) => {
          const records = trace([...options, "--inline"], "json")
            .trim()
            .split("\n")
            .slice(0, -1);
          assert.ok(records.length > 5);
          const shown = await page.evaluate((count) => {
            const text = (/** @type {string} */ selector) =>
              document.querySelector(selector)?.textContent;
            return Array.from({ length: count }, () => {
              document.getElementById("forward")?.click();
              const more = () => document.querySelector("#terms button.more");
              while (more()) more()?.dispatchEvent(new Event("click"));
              return { rule: text("#rule"), after: text("#after"), redex: text(".redex") };
            });
          }, records.length);
          for (const [index, line] of records.entries()) {
            const { rule, closure, redex, mode, configuration } = JSON.parse(line);
            assert.equal(shown[index].rule, rule);
            if (closure) {
              assert.equal(shown[index].after, closure);
              assert.ok([redex, `(${redex})`].includes(shown[index].redex), line);
            } else {
              const parts = Object.values(configuration);
              const [open, close] = options.includes("--ascii") ? ["<|", "|>"] : "⟨⟩";
              const whole = `${mode ?? ""}${open}${parts.join(", ")}${close}`;
              assert.equal(shown[index].after, parts.length === 1 && !mode ? parts[0] : whole);
            }
          }
        }));
    }

    test("hostile text stays text, and a store shows its change", () =>
      visit(HOSTILE, async (page) => {
        assert.match(await page.innerText("h1"), /<\/script><img src=x onerror=alert\(1\)>/);
        assert.match(await page.innerText("#description"), /^<\/script><script>alert\(1\)/);
        assert.match(await page.innerText("#program"), /^# <\/script><script>alert\(1\)/);
        for (const name of ["β<img/src=x>", "Prop</script>"]) {
          await page.getByRole("button", { name }).click();
          await shows(page, "#rule", name);
          assert.equal(await page.locator("img, script").count(), 2);
        }
        await page.getByRole("button", { name: /^New/ }).click({ clickCount: 2 });
        await shows(page, "[data-label=σ] .entry", "ℓ2 ↦ -2", "ℓ1 ↦ 1");
        await shows(page, "ins", "ℓ2 ↦ -2");
      }));

    test("a deep run draws only the top of its stacks, until more is asked for", () =>
      visit(DEEP, async (page) => {
        await press(page, "End", "Step 10,000 Var");
        assert.match(await page.innerText("#out-of-fuel"), /out of fuel after 10,000 steps/);
        await shows(page, "[data-label=D] h3 small", "depth 1,667");
        assert.ok((await elements(page)) < 500);
        assert.equal(await page.locator("[data-label=D] .entry").count(), 7);
        await page.getByRole("button", { name: "1,660 more", exact: true }).click();
        assert.equal(await page.locator("[data-label=D] .entry").count(), 35);
        while (await page.locator("#after > span > .more").isEnabled()) {
          await page.locator("#after > span > .more").click();
        }
        await shows(page, "#after > span > .more", "in 2,952 more frames");
      }));

    test("a value that is exponentially large as a tree is drawn in part", () =>
      visit(
        [
          "-e",
          "letrec f = λn. if n = 0 then 0 else let p = f (n - 1) in (p, p) in f 40",
          "--with",
          "control",
          "--fuel",
          "2000",
        ],
        async (page) => {
          await page.keyboard.press("End");
          const before = (await page.innerText("#value")).length;
          assert.ok((await elements(page)) < 1000);
          await page.locator("#value .more").last().click();
          assert.ok((await page.innerText("#value")).length > before);
        },
      ));

    test("a stuck run says why, also if no step is selected", async () => {
      for (const selection of [[], ["--rules", "J"]]) {
        await visit(["-e", "0 0", ...selection], async (page) => {
          await page.keyboard.press("End");
          assert.match(await page.innerText("#stuck"), /stuck after 1 step/);
        });
      }
    });

    test("it fits a phone, in light and in dark", async () => {
      for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
        const phone = { colorScheme, viewport: { width: 320, height: 640 }, hasTouch: true };
        const check = async (/** @type {Page} */ page) => {
          await page.getByRole("button", { name: "Step forward" }).tap();
          await shows(page, "#link", "Step 1");
          const { width, background } = await page.evaluate(() => ({
            width: document.documentElement.scrollWidth,
            background: getComputedStyle(document.body).backgroundColor,
          }));
          assert.equal(width, 320);
          assert.equal(Number(background.match(/\d+/)) < 128, colorScheme === "dark");
        };
        await visit(colorScheme === "dark" ? HOSTILE : [...EXIT, "--with", "secd"], check, phone);
      }
    });
  });

  describe("the graph", () => {
    const THREADS = [
      "graph",
      "examples/gallery/threads.term",
      "--with",
      "examples/calculi/threads.calc",
    ];

    test("shows a state on a click, and gives the command for a path", () =>
      visit(THREADS, async (page) => {
        await shows(page, ".value text", "2, σ = {ℓ1 ↦ 2}", "1, σ = {ℓ1 ↦ 1}");
        await page.locator(".value").last().dispatchEvent("click");
        await shows(page, "#where", "After 11 steps: value");
        assert.match(await page.innerText("#command"), /--choices 1,1,2,1 --format html/);
        await page.click("#back");
        await page.click("#steps button");
        await shows(page, "#where", "After 11 steps: value");
      }));

    test("pans and zooms", () =>
      visit(THREADS, async (page) => {
        const views = new Set([await page.getAttribute("#scene", "transform")]);
        await page.mouse.move(20, 20);
        await page.mouse.down();
        await page.mouse.move(90, 60);
        views.add(await page.getAttribute("#scene", "transform"));
        await page.dispatchEvent("#picture", "wheel", { deltaY: -200 });
        views.add(await page.getAttribute("#scene", "transform"));
        assert.equal(views.size, 3);
      }));

    test("keeps text as text", () =>
      visit(["graph", ...HOSTILE], async (page) => {
        assert.equal(await page.locator("script").count(), 2);
        assert.match(await page.innerText("#term"), /</);
      }));
  });
});
