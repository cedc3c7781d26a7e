// Writes the manual as pages in resources/, which Node-RED serves. Each node's help links to them.
const fs = require("node:fs");
const path = require("node:path");
const { Marked } = require("marked");

const ROOT = path.join(__dirname, "..");
const TARGET = path.join(ROOT, "resources/manual");
const STYLE = `:root { color-scheme: light dark; }
body { font: 16px/1.5 sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em; }
table { border-collapse: collapse; } th, td { border: 1px solid #8886; padding: 0.3em 0.6em; text-align: left; }
img { max-width: 100%; } pre { overflow-x: auto; }`;

/** As GitHub makes it, so that one link serves both. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, "")
    .replaceAll(" ", "-");

const markdown = new Marked({
  walkTokens(token) {
    if (token.href && !token.href.includes(":"))
      token.href = token.href.replace(/\.md(?=#|$)/, ".html").replace("../resources/", "../../");
  },
  renderer: {
    heading({ depth, text, tokens }) {
      return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
    },
  },
});

function writePage(file) {
  const text = fs.readFileSync(path.join(ROOT, file), "utf8");
  const contents = path.relative(path.dirname(file), "docs/README.html").replaceAll(path.sep, "/");
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width"><style>${STYLE}</style>`;
  const page = `<!doctype html><html lang="en">${head}<title>RM3100 manual</title><a href="${contents}">Contents</a>`;
  const target = path.join(TARGET, file.replace(/\.md$/, ".html"));
  fs.mkdirSync(path.dirname(target), { recursive: true });
  fs.writeFileSync(target, page + markdown.parse(text));
}

function buildManual() {
  fs.rmSync(TARGET, { recursive: true, force: true });
  const files = fs.readdirSync(path.join(ROOT, "docs"), { recursive: true }).map((file) => path.join("docs", file));
  for (const file of ["CONTRIBUTING.md", ...files.filter((each) => each.endsWith(".md"))]) writePage(file);
  fs.cpSync(path.join(ROOT, "docs/images"), path.join(TARGET, "docs/images"), { recursive: true });
  fs.cpSync(path.join(ROOT, "firmware"), path.join(TARGET, "firmware"), { recursive: true });
}

/** Node-RED's sidebar is narrow, so each row of a table becomes a term and its description, as in core's help. */
function tableAsList({ header, rows }) {
  const inline = ({ tokens }) => this.parser.parseInline(tokens);
  const hasDefault = header[1].text === "Default";
  const entries = rows.map(([term, ...cells]) => {
    const fallback = hasDefault ? `<span class="property-type">${inline(cells.shift())}</span>` : "";
    return `<dt>${inline(term)} ${fallback}</dt><dd>${cells.map(inline).join(". ")}</dd>`;
  });
  return `<dl class="message-properties">${entries.join("\n")}</dl>\n`;
}

/** A node's help in the editor, which is its page of the manual. */
function helpOf(name) {
  const served = (href) =>
    path.posix.join(
      `resources/${require("../package.json").name}/manual/docs/nodes`,
      href.replace(/\.md(?=#|$)/, ".html").replace("../resources/", "../../"),
    );
  const help = new Marked({
    walkTokens(token) {
      if (token.href && !token.href.includes(":")) token.href = served(token.href.replace(/^#/, `${name}.md#`));
    },
    renderer: {
      table: tableAsList,
      heading({ depth, tokens }) {
        return depth === 1 ? "" : `<h3>${this.parser.parseInline(tokens)}</h3>\n`;
      },
    },
  });
  const page = fs.readFileSync(path.join(ROOT, `docs/nodes/${name}.md`), "utf8");
  const references = `## References\n\n- [This page in the manual](${name}.md)\n- [Troubleshooting](../troubleshooting.md)`;
  const html = help
    .parse(`${page}\n${references}`)
    .replaceAll("<a ", '<a target="_blank" ')
    .replaceAll("<img ", '<img class="rm3100-diagram" loading="lazy" ');
  return `<script type="text/html" data-help-name="rm3100-${name}">\n${html}</script>\n`;
}

module.exports = { buildManual, helpOf };
