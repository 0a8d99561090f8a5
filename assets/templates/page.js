const PNG_SCALE = 300 / 96; // a browser lays out 96 pixels to the inch

function save(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function svgOf(image) {
  const bytes = Uint8Array.from(atob(image.src.split(",")[1]), (letter) => letter.charCodeAt(0));
  return new Blob([bytes], { type: "image/svg+xml" });
}

async function pngOf(image) {
  // A copy that is not in the page has the figure's own size, whatever the width of the window.
  const copy = Object.assign(new Image(), { src: image.src });
  await copy.decode();
  const canvas = document.createElement("canvas");
  canvas.width = Math.round(copy.naturalWidth * PNG_SCALE);
  canvas.height = Math.round(copy.naturalHeight * PNG_SCALE);
  canvas.getContext("2d").drawImage(copy, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done, "image/png"));
}

for (const button of document.querySelectorAll("[data-save]")) {
  button.addEventListener("click", async () => {
    const figure = button.closest("figure");
    const image = figure.querySelector("img");
    const suffix = button.dataset.save;
    save(suffix === "svg" ? svgOf(image) : await pngOf(image), `${figure.dataset.name}.${suffix}`);
  });
}

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", async () => {
    const code = button.previousElementSibling;
    getSelection().selectAllChildren(code);
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected"; // the browser withholds the clipboard, so the reader copies by key
    }
    setTimeout(() => (button.textContent = "Copy"), 1500);
  });
}
