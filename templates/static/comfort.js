// Every page works without this. It adds Ctrl+Enter and buttons that copy.
const editor = document.getElementById("adql");
if (editor) {
  document.querySelector(".shortcut").hidden = false;
  editor.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) editor.form.requestSubmit();
  });
  const mark = document.querySelector("#error mark");
  if (mark) {
    const start = mark.previousSibling?.textContent.length ?? 0;
    editor.focus();
    editor.setSelectionRange(start, start + mark.textContent.length);
  }
}
for (const block of navigator.clipboard ? document.querySelectorAll(".copyable") : []) {
  const button = Object.assign(document.createElement("button"), { textContent: "Copy" });
  button.addEventListener("click", async () => {
    await navigator.clipboard.writeText(block.querySelector("code").textContent);
    button.textContent = "Copied";
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  block.prepend(button);
}
