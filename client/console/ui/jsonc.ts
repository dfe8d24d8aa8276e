// The part of the parser that the page loads on demand.
export { format, getNodeValue, parseTree, visit } from "jsonc-parser";
