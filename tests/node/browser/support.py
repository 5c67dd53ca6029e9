import json

_RUN_IN_WORKER = """async ([packs, source]) => {
  const { startWorker } = await import("./workers.js");
  const script = `
    import { startPython } from "${new URL("python.js", location)}";
    startPython(${JSON.stringify(packs)}).then((python) => python.runPythonAsync(${JSON.stringify(source)}))
      .then((result) => ({ result }), (error) => ({ error: error.stack ?? JSON.stringify(error) })).then(postMessage);`;
  const worker = startWorker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
  return (await new Promise((resolve, reject) => Object.assign(worker, { onmessage: resolve, onerror: reject }))).data;
}"""


async def in_pyodide(browser, app_url, source, packs=("check", "community")):
    """Runs Python in a worker. Its last expression must be JSON."""
    page = await browser.new_page()
    await page.goto(f"{app_url}SHA256SUMS.txt")
    answer = await page.evaluate(_RUN_IN_WORKER, [list(packs), source])
    await page.close()
    assert "error" not in answer, answer["error"]
    return json.loads(answer["result"])
