/** The syntax tree: jsep's nodes, and those that Spring's expression language adds. */
export type Expression =
  | { type: 'Literal'; value: unknown }
  | { type: 'Identifier'; name: string }
  | { type: 'BeanReference'; name: string }
  | { type: 'Variable'; name: string }
  | { type: 'ArrayExpression'; elements: (Expression | null)[] }
  | { type: 'InlineMap'; entries: [Expression, Expression][] }
  | { type: 'UnaryExpression'; operator: string; argument: Expression }
  | { type: 'BinaryExpression'; operator: string; left: Expression; right: Expression }
  | { type: 'ConditionalExpression'; test: Expression; consequent: Expression; alternate: Expression }
  | { type: 'Elvis'; value: Expression; fallback: Expression }
  | { type: 'MemberExpression'; object: Expression; property: Expression; computed: boolean; optional?: boolean }
  | { type: 'CallExpression'; callee: Expression; arguments: Expression[] }
  | { type: 'CollectionStep'; operator: string; body: Expression }
  | { type: 'Compound' | 'SequenceExpression' | 'ThisExpression' };

/** The class behind `jsep()`, which the package exports without types. */
declare class Jsep {
  constructor(expression: string);
  expr: string;
  index: number;
  parse(): Expression;
  gobbleSpaces(): void;
  gobbleExpression(): Expression | false;
  gobbleBinaryExpression(): Expression | false;
  gobbleBinaryOp(): string | false;
  gobbleToken(): Expression | false;
  gobbleTokenProperty(node: Expression): Expression;
  gobbleIdentifier(): Expression;
  gobbleStringLiteral(): Expression;
  gobbleNumericLiteral(): Expression;
  throwError(message: string): never;
}

const MAX_DEPTH = 200;

// jsep takes precedence from a table that is shared with the whole program, so ours borrow the places of unused operators.
export const MATCHES = '<<';
export const BETWEEN = '>>';
const SPELLINGS: Record<string, string> = {
  and: '&&', or: '||', eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=', div: '/', mod: '%',
  matches: MATCHES, between: BETWEEN, '^': '**', '===': '==', '!==': '!=',
};
const OPERATOR = /(?:and|or|eq|ne|lt|le|gt|ge|div|mod|matches|between)(?![\w$])|&&|\|\||[=!]==?|[<>]=?|[-+*/%^]/iy;
const WORDS: Record<string, unknown> = { true: true, false: false, null: null };

// A subclass, since jsep's plugins and hooks would change how it parses for every other user in the process.
function defineParser(Base: typeof Jsep): typeof Jsep {
  return class extends Base {
    private depth = 0;

    override gobbleExpression(): Expression | false {
      return this.nested(() => {
        const test = this.gobbleBinaryExpression();
        if (!test) return false;
        if (this.take(/\?\s*:/y)) return { type: 'Elvis', value: test, fallback: this.required() };
        if (!this.take(/\?/y)) return test;
        const consequent = this.required();
        this.expect(':');
        return { type: 'ConditionalExpression', test, consequent, alternate: this.required() };
      });
    }

    override gobbleBinaryOp(): string | false {
      const written = this.take(OPERATOR)?.toLowerCase();
      return written ? (SPELLINGS[written] ?? written) : false;
    }

    override gobbleToken(): Expression | false {
      return this.nested(() => {
        if (this.take(/not(?![\w$])/iy)) {
          return { type: 'UnaryExpression', operator: '!', argument: this.gobbleToken() || this.throwError('Expected a value') };
        }
        if (this.take(/new\s/y)) this.throwError('Objects cannot be made with "new"');
        const start = this.gobbleSpringToken();
        return start ? this.gobbleTokenProperty(start) : super.gobbleToken();
      });
    }

    /** After a dot, `?[...]`, `^[...]` and `$[...]` select from a collection, and `![...]` projects it. */
    override gobbleIdentifier(): Expression {
      const operator = this.expr[this.index - 1] === '.' ? this.take(/[?!^$]\[/y)?.[0] : undefined;
      if (!operator) return super.gobbleIdentifier();
      const body = this.required();
      this.expect(']');
      return { type: 'CollectionStep', operator, body };
    }

    /** A quote is escaped by doubling it, and a backslash is an ordinary character. */
    override gobbleStringLiteral(): Expression {
      const written = this.take(/'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"/y) ?? this.throwError('Unclosed quote');
      return { type: 'Literal', value: written.slice(1, -1).replaceAll(written[0].repeat(2), written[0]) };
    }

    override gobbleNumericLiteral(): Expression {
      const hex = this.take(/0x[\da-f]+l?/iy);
      const written = hex?.replace(/l$/i, '') ?? this.take(/(?:\d*\.\d+|\d+)(?:e[+-]?\d+)?[lfd]?/iy)?.replace(/[lfd]$/i, '');
      if (!written) this.throwError('Unexpected "."');
      const isLong = (hex || /^\d+$/.test(written)) && !Number.isSafeInteger(Number(written));
      return { type: 'Literal', value: isLong ? BigInt(written) : Number(written) };
    }

    private gobbleSpringToken(): Expression | undefined {
      const word = this.take(/(?:true|false|null)(?![\w$])/iy);
      if (word) return { type: 'Literal', value: WORDS[word.toLowerCase()] };
      if (this.take(/\{/y)) return this.gobbleInlineCollection();
      if (this.take(/T\(\s*(?:java\.lang\.)?Math\s*\)/y)) return { type: 'Literal', value: Math };
      if (this.take(/T\(/y)) this.throwError('Of all types only T(Math) can be named');
      const sign = this.take(/[@&#]/y);
      if (!sign) return undefined;
      const token = /['"]/.test(this.expr[this.index]) ? this.gobbleStringLiteral() : super.gobbleIdentifier();
      const name = token.type === 'Identifier' ? token.name : String((token as { value: unknown }).value);
      return sign === '#' ? { type: 'Variable', name } : { type: 'BeanReference', name: sign === '&' ? `&${name}` : name };
    }

    private gobbleInlineCollection(): Expression {
      if (this.take(/\}/y)) return { type: 'ArrayExpression', elements: [] };
      if (this.take(/:\s*\}/y)) return { type: 'InlineMap', entries: [] };
      const keys = [this.required()];
      const values = this.take(/:/y) ? [this.required()] : undefined;
      while (this.take(/,/y)) {
        keys.push(this.required());
        if (!values) continue;
        this.expect(':');
        values.push(this.required());
      }
      this.expect('}');
      if (!values) return { type: 'ArrayExpression', elements: keys };
      return { type: 'InlineMap', entries: keys.map((key, index) => [key, values[index]]) };
    }

    private nested(gobble: () => Expression | false): Expression | false {
      if (++this.depth > MAX_DEPTH) this.throwError('Nested too deeply');
      const node = gobble();
      this.depth--;
      return node;
    }

    private take(pattern: RegExp): string | undefined {
      this.gobbleSpaces();
      pattern.lastIndex = this.index;
      const taken = pattern.exec(this.expr)?.[0];
      this.index += taken?.length ?? 0;
      return taken;
    }

    private expect(character: string): void {
      this.gobbleSpaces();
      if (this.expr[this.index] !== character) this.throwError(`Expected "${character}"`);
      this.index++;
    }

    private required(): Expression {
      return this.gobbleExpression() || this.throwError('Expected a value');
    }

    /** Exactly one expression, where jsep would take a list of them. */
    override parse(): Expression {
      const node = this.required();
      this.gobbleSpaces();
      return this.index < this.expr.length ? this.throwError(`Unexpected "${this.expr[this.index]}"`) : node;
    }
  };
}

let Parser: typeof Jsep | undefined;

/** Throws jsep's own error, whose message says what was expected and at which character. */
export function parseExpression(source: string): Expression {
  Parser ??= defineParser((require('jsep') as { Jsep: typeof Jsep }).Jsep);
  return new Parser(source).parse();
}
