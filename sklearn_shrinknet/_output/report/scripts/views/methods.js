// The methods. Their text is in the page itself, so that it can be read without any script.

function methodsView() {
  return { tab: "methods", content: [] };
}

function setUpMethods() {
  const paragraph = document.getElementById("paragraph").textContent;
  document.getElementById("copy-paragraph").append(copyButton("Copy the paragraph", () => paragraph));
}
