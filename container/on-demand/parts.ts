// Two fifths of the container's code, which a program that only registers classes never needs.
export { evaluateTemplate } from '../expression/template';
export { SourceLoader } from '../source/source-loader';
export { XmlLoad } from '../xml/xml-load';
