import type { ASTNode } from '@marcbachmann/cel-js';

/** The macros whose first argument names a variable for the others. */
const BINDING_MACROS = new Set(['all', 'exists', 'exists_one', 'filter', 'map', 'bind']);

export function childrenOf(node: ASTNode): ASTNode[] {
  switch (node.op) {
    case 'value':
    case 'id':
      return [];
    case '.':
    case '.?':
      return [node.args[0]];
    case '!_':
    case '-_':
      return [node.args];
    case 'call':
      return node.args[1];
    case 'rcall':
      return [node.args[1], ...node.args[2]];
    case 'map':
      return node.args.flat();
    default:
      return node.args;
  }
}

export function nodesOf(node: ASTNode, found: ASTNode[] = []): ASTNode[] {
  found.push(node);
  for (const child of childrenOf(node)) nodesOf(child, found);
  return found;
}

/** The name of the function or method that the node calls, if it is a call. */
export function calledName(node: ASTNode): string | undefined {
  return node.op === 'call' || node.op === 'rcall' ? node.args[0] : undefined;
}

/** The variable that the node introduces, such as `role` in `roles.exists(role, ...)`. */
export function boundName(node: ASTNode): string | undefined {
  if (node.op !== 'rcall' || !BINDING_MACROS.has(node.args[0])) return undefined;
  const [first] = node.args[2];
  return first?.op === 'id' ? first.args : undefined;
}
