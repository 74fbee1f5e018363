// Two fifths of the container's code, which a program that only registers classes never needs.
export { compileCondition, evaluateTemplate } from './environment/expressions/template';
export { SourceLoader } from './source/source-loader';
export { XmlLoad } from './features/xml/xml-load';
