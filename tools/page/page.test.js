// The page in headless Chromium, served by the real program.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";

const MARKUP = `<img src=x onerror="window.hacked=1"><script>window.hacked=1</script>`;
const MARKUP_NAME = `<img src=x onerror="window.hacked=1">&amp; #?%.html`;

const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "lyndex-page-"));
const servers = [];
let browser, site;

function write(name, text) {
  fs.mkdirSync(path.dirname(path.join(scratch, name)), { recursive: true });
  fs.writeFileSync(path.join(scratch, name), text);
}

/** Starts a server, and returns its URL. */
async function serve(...args) {
  const server = spawn("lyndex", ["serve", "i.ldx", "--listen", "0", ...args], { cwd: scratch });
  servers.push(server);
  return String(await once(server.stdout, "data")).trim();
}

before(async () => {
  const numbered = (count, word) => Array.from({ length: count }, (_, at) => `${word} ${at + 1}\n`).join("");
  for (const [version, value] of Object.entries({ 1.9: "False", "1.10": "False", "2.0": "True" })) {
    write(`r/${version}/app/settings.py`, `${numbered(2500, "#")}USE_TZ = ${value}\n${numbered(1500, "#")}`);
    write(`r/${version}/many.txt`, numbered(250, "item"));
  }
  write("r/2.0/docs/tz.txt", `use_tz and f(x\n${"long ".repeat(90)}\n`);
  write(`r/2.0/${MARKUP_NAME}`, `${MARKUP}\n`);
  fs.writeFileSync(Buffer.from(`${scratch}/r/2.0/caf\xe9`, "latin1"), "odd name\n");
  execFileSync("lyndex", ["build", "r", "-o", "i.ldx"], { cwd: scratch, stdio: "pipe" });
  site = await serve();
  const programs = process.env.PATH.split(path.delimiter).map((directory) => path.join(directory, "chromium"));
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? programs.find(fs.existsSync),
    args: ["--disable-quic"],
  });
});

after(async () => {
  await browser?.close();
  servers.forEach((server) => server.kill());
  fs.rmSync(scratch, { recursive: true });
});

/** A test with a fresh page, which must not fail in a script, break its policy or load from elsewhere. */
function pageTest(name, body, options = {}) {
  test(name, async () => {
    const context = await browser.newContext(options);
    const [page, faults] = [await context.newPage(), []];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => /Policy|Trusted/.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => new URL(request.url()).hostname !== "127.0.0.1" && faults.push(request.url()));
    await body(page);
    assert.deepEqual(faults, []);
    await context.close();
  });
}

/** Waits until the elements at `selector` have these texts. */
async function shows(page, selector, expected) {
  const texts = () => page.locator(selector).allTextContents();
  for (let tries = 0; tries < 400 && JSON.stringify(await texts()) !== JSON.stringify(expected); tries++)
    await page.waitForTimeout(25);
  assert.deepEqual(await texts(), expected);
}

pageTest("typing shows results, a match opens at its line, and back and reload keep the state", async (page) => {
  await page.goto(site);
  await shows(page, ".entry > :first-child", ["1.9/", "1.10/", "2.0/"]);
  await page.keyboard.type("USE_T. =", { delay: 90 });
  const rows = ["USE_TZ = True", "USE_TZ = False"];
  await shows(page, ".row mark", ["USE_TZ =", "USE_TZ ="]);
  await shows(page, ".row code", rows);
  await shows(page, ".context code", ["# 2500", "# 1"]);
  await shows(page, ".strip .span", ["2.0", "1.9 – 1.10"]);
  const search = page.url();

  await page.locator(".row .line").last().click();
  for (const step of [() => {}, () => page.reload()]) {
    await step();
    await shows(page, ".chosen", ["2501USE_TZ = False"]);
    await shows(page, "nav", ["r/1.10/app/settings.py"]);
    const box = await page.locator(".chosen").boundingBox();
    assert(box.y > 100 && box.y < page.viewportSize().height - 100);
  }
  await page.goBack();
  for (const step of [() => {}, () => page.reload()]) {
    await step();
    await shows(page, ".row code", rows);
    assert.deepEqual([page.url(), await page.inputValue("#q")], [search, "USE_T. ="]);
  }
  await page.goBack();
  await shows(page, "nav", ["r"]);
});

pageTest("each option changes the results and the address", async (page) => {
  await page.goto(`${site}?q=use_tz`);
  await shows(page, "h2 b", ["settings.py", "tz.txt"]);
  await page.fill("#path", "*.py");
  await shows(page, "h2 b", ["settings.py"]);
  await page.uncheck("#fold");
  await shows(page, "h2 a", ["r/1.10/app/settings.py", "r/1.9/app/settings.py", "r/2.0/app/settings.py"]);
  await page.selectOption("#case", "exact");
  await shows(page, ".note", ["No line matches."]);
  assert.equal(new URL(page.url()).search, "?q=use_tz&case=exact&path=*.py&fold=0");

  await page.goto(site);
  await page.fill("#q", "f(x");
  assert.match(await page.getByRole("alert").textContent(), /unclosed group/);
  await page.getByText("Search for this text as it is").click();
  await shows(page, ".row mark", ["f(x"]);
  assert.equal(await page.isChecked("#regex"), false);
});

pageTest("further pages come on demand, and are there after back and reload", async (page) => {
  const items = (count) => Array.from({ length: count }, (_, at) => `item ${at + 1}`);
  await page.goto(`${site}?q=item`);
  await shows(page, ".row code", items(100));
  await page.click(".more");
  await shows(page, ".line code", items(201));
  await page.locator(".row .line").nth(150).click();
  await shows(page, ".chosen code", ["item 151"]);
  await page.goBack();
  await shows(page, ".row .line:focus code", ["item 151"]);
  await page.reload();
  await shows(page, ".row code", items(200));
  await page.click(".more");
  await shows(page, ".line code", items(250));
  await shows(page, ".more", []);
});

pageTest("a page that the server had no time for can be asked for again", async (page) => {
  await page.goto(`${site}?q=item`);
  await page.route(/after=/, (route) => route.fulfill({ json: { lines: [], next: null, cut_short: "busy" } }), {
    times: 1,
  });
  await page.click(".more");
  await page.getByText("Try again").click();
  await shows(page, ".row:last-of-type code, .row:nth-last-child(2) code", ["item 200"]);
});

pageTest("going back restores the form too", async (page) => {
  await page.goto(`${site}?q=USE_TZ`);
  await page.locator(".row .line").first().click();
  await page.waitForSelector(".chosen");
  await page.uncheck("#fold");
  await page.goBack();
  await page.waitForSelector(".strip");
  assert(await page.isChecked("#fold"));
});

pageTest("a cell of the strip and the menu of a document lead to other versions", async (page) => {
  await page.goto(`${site}?q=USE_TZ+%3D+F`);
  await page.locator(".cells").click({ position: { x: 5, y: 5 } });
  await shows(page, "nav", ["r/1.9/app/settings.py"]);
  await page.selectOption("#version", { label: "2.0" });
  await shows(page, ".chosen code", ["USE_TZ = True"]);
  await page.getByText("Earlier lines").click();
  await shows(page, ".text .line:first-child code", ["# 1501"]);
  await page.getByText("Later lines").click();
  await shows(page, ".text .line:last-child .number", ["4000"]);
});

pageTest("the tree can be browsed and searched from, whatever bytes a name has", async (page) => {
  await page.goto(site);
  await page.getByText("2.0/").click();
  await page.getByText("caf\ufffd").click();
  await shows(page, ".text code", ["odd name"]);
  await page.reload();
  await page.selectOption("#version", { label: "1.9" });
  await shows(page, ".note", ["Nothing has this name."]);
  await page.locator("nav").getByText("1.9").click();
  await page.getByText("Search in here").click();
  await page.fill("#q", "USE_TZ");
  await shows(page, "h2 a", ["r/1.9/app/settings.py"]);
  await page.click("#under");
  await shows(page, ".strip .span", ["2.0", "1.9 – 1.10"]);
});

pageTest("the keyboard alone gets to a match and back", async (page) => {
  await page.goto(`${site}?q=USE_TZ`);
  await page.waitForSelector(".row");
  for (const key of ["ArrowDown", "j", "Enter"]) await page.keyboard.press(key);
  await shows(page, ".chosen code", ["USE_TZ = False"]);
  await page.keyboard.press("Escape");
  await shows(page, ".row .line:focus code", ["USE_TZ = False"]);
  await page.keyboard.type("/odd");
  await shows(page, ".row code", ["odd name"]);
});

pageTest("markup in a name, a document, a pattern or an error stays text", async (page) => {
  const expectText = async () => {
    assert.equal(await page.locator("main img, main script").count(), 0);
    assert.equal(await page.evaluate(() => window.hacked), undefined);
  };
  await page.goto(`${site}?literal=1&q=${encodeURIComponent(MARKUP)}`);
  await shows(page, "h2 b, mark", [MARKUP_NAME, MARKUP]);
  await expectText();
  await page.click(".row .line");
  await shows(page, "nav b, .text code", [MARKUP_NAME, MARKUP]);
  await expectText();
  await page.getByText("Raw").click();
  await shows(page, "body > pre", [`${MARKUP}\n`]);
  assert.equal(await page.locator("img, script").count(), 0);
  for (const [query, text] of [
    ["dir=r/2.0", MARKUP_NAME],
    [`q=(${encodeURIComponent(MARKUP)}`, MARKUP],
    [`file=${encodeURIComponent(MARKUP)}`, "<img src=x"],
  ]) {
    await page.goto(`${site}?${query}`);
    await page.locator("main").getByText(text).first().waitFor();
    await expectText();
  }
});

pageTest(
  "nothing is wider than a narrow screen, and the colours follow the system's",
  async (page) => {
    for (const query of ["", "q=use_tz|long|img", "dir=r/2.0", "file=r/2.0/docs/tz.txt"]) {
      await page.goto(`${site}?${query}`);
      await page.waitForSelector(".card");
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340, query);
    }
    const reds = () =>
      page.evaluate(() =>
        ["backgroundColor", "color"].map((key) => parseInt(getComputedStyle(document.body)[key].slice(4))),
      );
    const light = await reds();
    await page.emulateMedia({ colorScheme: "dark" });
    const dark = await reds();
    assert(light[0] > light[1] + 150 && dark[1] > dark[0] + 150);
  },
  { viewport: { width: 340, height: 700 } },
);

pageTest("a link with the token signs in, and leaves the token out of the address", async (page) => {
  const guarded = (await serve("--token", "sesame")).replace("YOUR-TOKEN", "sesame");
  await page.goto(`${guarded}&q=odd`);
  await shows(page, ".row code", ["odd name"]);
  assert.equal(new URL(page.url()).search, "?q=odd");
});
